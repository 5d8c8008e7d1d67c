// A window that shows an image and reports keys. It knows nothing of particles.
#pragma once

#include <cstddef>
#include <memory>
#include <string>

#include "view/image.h"

namespace galsim {

class Screen {
 public:
  virtual ~Screen() = default;

  // Handles what the user did since the last call, and returns the characters typed. The arrow
  // keys come as h, j, k and l, and Escape as q.
  virtual std::string poll() = 0;
  // False once the user has closed the window, or the display has gone.
  virtual bool is_open() const = 0;
  // The size that an image should have; the user may change it.
  virtual std::size_t width() const = 0;
  virtual std::size_t height() const = 0;
  // The caption goes under the image.
  virtual void show(const Image& image, const std::string& caption) = 0;
};

// An X11 window. Throws an Error that says why there can be none: no display, no X11 library, or
// no X11 headers when this was built.
std::unique_ptr<Screen> open_window(const std::string& title, std::size_t width,
                                    std::size_t height);

}  // namespace galsim
