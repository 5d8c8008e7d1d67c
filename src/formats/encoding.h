// From the bytes of a text file, however it was saved, to plain text.
#pragma once

#include <memory>
#include <string>

#include "formats/files.h"

namespace galsim {

// Takes UTF-8, or any encoding that a byte-order mark names, with any kind of line end.
// Returns UTF-8 with lines that end in \n. Messages call the file `name`.
std::string plain_text(std::string bytes, const std::string& name);

// The same, a block of whole lines at a time.
class TextBlocks {
 public:
  explicit TextBlocks(const std::string& path);
  // From text that is plain already.
  TextBlocks(std::string name, std::string text) : name_(std::move(name)), text_(std::move(text)) {}

  const std::string& name() const { return name_; }
  // False at the end.
  bool append_next(std::string& text);
  void rewind() { offset_ = 0; }

 private:
  std::string name_, text_;
  std::unique_ptr<InputFile> file_;
  std::uint64_t offset_ = 0;
};

// Throws an Error that names the likely cause if a text starts with any.
void require_no_zero_bytes(std::string_view start, const std::string& name);

}  // namespace galsim
