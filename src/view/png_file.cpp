#include "view/png_file.h"

#include <png.h>

#include <vector>

#include "formats/files.h"

namespace galsim {

void write_png(const std::string& path, const Image& image) {
  png_image png{};
  png.version = PNG_IMAGE_VERSION;
  png.width = static_cast<png_uint_32>(image.width);
  png.height = static_cast<png_uint_32>(image.height);
  png.format = PNG_FORMAT_RGB;
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(png);
  std::vector<char> bytes(size);
  if (png_image_write_to_memory(&png, bytes.data(), &size, 0, image.pixels.data(), 0, nullptr) ==
      0) {
    throw Error("cannot encode '" + path + "': " + png.message);
  }
  OutputFile file(path);
  file.write(bytes.data(), size);
  file.commit();
}

}  // namespace galsim
