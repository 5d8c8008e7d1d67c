#include "formats/encoding.h"

#include <unicode/ucnv.h>

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <string_view>
#include <utility>

#include "formats/binary.h"
#include "galsim_error.h"
#include "particles.h"

namespace galsim {
namespace {

// The encoding that a byte-order mark names, or null if the text needs no conversion.
const char* marked_encoding(std::string_view bytes) {
  UErrorCode status = U_ZERO_ERROR;
  const auto length = static_cast<std::int32_t>(std::min<std::size_t>(bytes.size(), 4));
  const char* const name = ucnv_detectUnicodeSignature(bytes.data(), length, nullptr, &status);
  return name != nullptr && name != std::string_view("UTF-8") ? name : nullptr;
}

std::string to_utf8(std::string bytes, const std::string& name) {
  const char* const encoding = marked_encoding(bytes);
  if (encoding == nullptr) return bytes;
  if (bytes.size() > INT32_MAX / 2) throw Error("'" + name + "' is too long; save it as UTF-8");
  std::string text(2 * bytes.size(), '\0');
  UErrorCode status = U_ZERO_ERROR;
  const std::int32_t length =
      ucnv_convert("UTF-8", encoding, text.data(), static_cast<std::int32_t>(text.size()),
                   bytes.data(), static_cast<std::int32_t>(bytes.size()), &status);
  if (U_FAILURE(status)) throw Error("'" + name + "' is no valid " + encoding);
  text.resize(static_cast<std::size_t>(length));
  return text;
}

// The bytes up to the last line's end. A carriage return at the very end may be half of one.
std::size_t length_of_lines(std::string_view bytes) {
  if (!bytes.empty() && bytes.back() == '\r') bytes.remove_suffix(1);
  return bytes.find_last_of("\r\n") + 1;
}

bool is_plain(char c) { return (c != '\r') & (c != '\x1a') & ((c & 0x80) == 0); }

// How many characters at the start are plain. Whole blocks are tested at once, which vectorises.
std::size_t plain_length(std::string_view text) {
  constexpr std::size_t block = 32;
  std::size_t length = 0;
  for (; length + block <= text.size(); length += block) {
    unsigned char odd = 0;
    for (const char c : std::string_view(&text[length], block)) odd |= !is_plain(c);
    if (odd != 0) break;
  }
  while (length < text.size() && is_plain(text[length])) ++length;
  return length;
}

// Replaces what editors and web pages put in place of plain characters.
void make_plain(std::string& text) {
  constexpr std::pair<std::string_view, std::string_view> plain_forms[] = {
      {"\r\n", "\n"},  {"\r", "\n"},    {"\ufeff", ""}, {"\u200b", ""},
      {"\u00a0", " "}, {"\u2212", "-"}, {"\x1a", ""}};
  char* kept = text.data();
  for (std::string_view rest = text; !rest.empty();) {
    std::string_view from = rest.substr(0, std::max<std::size_t>(1, plain_length(rest))), to = from;
    for (const auto& [odd, plain] : plain_forms) {
      if (is_plain(rest[0]) || rest.substr(0, odd.size()) != odd) continue;
      from = odd;
      to = plain;
      break;
    }
    if (kept != to.data()) std::memmove(kept, to.data(), to.size());
    kept += to.size();
    rest.remove_prefix(from.size());
  }
  text.resize(static_cast<std::size_t>(kept - text.data()));
}

}  // namespace

std::string plain_text(std::string bytes, const std::string& name) {
  std::string text = to_utf8(std::move(bytes), name);
  make_plain(text);
  return text;
}

void require_no_zero_bytes(std::string_view start, const std::string& name) {
  if (start.substr(0, 4).find('\0') == start.npos) return;
  throw Error("'" + name +
              "' starts with zero bytes, so it is no text; if it is in UTF-16, save it "
              "as UTF-8 or with a byte-order mark");
}

// A file that must be converted is read whole.
TextBlocks::TextBlocks(const std::string& path)
    : name_(path), file_(std::make_unique<InputFile>(path)) {
  const std::string start = first_bytes(*file_, 4);
  if (marked_encoding(start) == nullptr) {
    require_no_zero_bytes(start, name_);
    return;
  }
  require_memory(3 * file_->size(), "the text of '" + name_ + "'");
  text_ = plain_text(first_bytes(*file_, file_->size()), name_);
  file_.reset();
}

bool TextBlocks::append_next(std::string& text) {
  constexpr std::size_t block_bytes = 1 << 20;
  const std::uint64_t left = (file_ ? file_->size() : text_.size()) - offset_;
  if (left == 0) return false;
  if (!file_) {
    text += text_;
    offset_ = text_.size();
    return true;
  }
  std::size_t length = 0;
  for (std::uint64_t wanted = block_bytes; length == 0; wanted *= 2) {
    require_memory(2 * wanted, "a line of '" + name_ + "'");
    text_.resize(std::min(wanted, left));
    file_->read(offset_, text_.data(), text_.size());
    length = text_.size() == left ? left : length_of_lines(text_);
  }
  text_.resize(length);
  offset_ += length;
  make_plain(text_);
  text += text_;
  return true;
}

}  // namespace galsim
