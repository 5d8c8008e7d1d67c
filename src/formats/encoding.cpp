#include "formats/encoding.h"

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

using namespace std::string_view_literals;

// Without a mark, the zero bytes of the first character tell, as long as that is ASCII.
Encoding encoding_of(std::string_view bytes) {
  constexpr std::pair<std::string_view, Encoding> marked[] = {{"\xff\xfe\0\0"sv, {4, false}},
                                                              {"\0\0\xfe\xff"sv, {4, true}},
                                                              {"\xff\xfe"sv, {2, false}},
                                                              {"\xfe\xff"sv, {2, true}}};
  for (const auto& [mark, encoding] : marked) {
    if (bytes.substr(0, mark.size()) == mark) return encoding;
  }
  const auto zero = [&](std::size_t k) { return bytes[k] == '\0'; };
  if (bytes.size() >= 4 && zero(0) == zero(2) && zero(1) == zero(3) && zero(0) != zero(1)) {
    return {2, zero(0)};
  }
  if (bytes.size() >= 4 && zero(1) && zero(2) && zero(0) != zero(3)) return {4, zero(0)};
  return {};
}

std::uint32_t code_at(std::string_view bytes, std::size_t at, Encoding encoding) {
  std::uint32_t code = 0;
  for (std::size_t k = 0; k < encoding.unit; ++k) {
    const std::size_t byte = encoding.big_endian ? k : encoding.unit - 1 - k;
    code = code << 8 | static_cast<unsigned char>(bytes[at + byte]);
  }
  return code;
}

// The bytes up to the last line's end. A carriage return at the very end may be half of one.
std::size_t length_of_lines(std::string_view bytes, Encoding encoding) {
  for (std::size_t end = bytes.size(); end >= encoding.unit; end -= encoding.unit) {
    const std::uint32_t code = code_at(bytes, end - encoding.unit, encoding);
    if (code == '\n' || (code == '\r' && end < bytes.size())) return end;
  }
  return 0;
}

void append_utf8(std::string& text, std::uint32_t code) {
  if (code < 0x80) return text.push_back(static_cast<char>(code));
  const int extra = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text.push_back(static_cast<char>(0xff80 >> extra | code >> 6 * extra));
  for (int k = extra - 1; k >= 0; --k)
    text.push_back(static_cast<char>(0x80 | (code >> 6 * k & 63)));
}

std::string to_utf8(std::string bytes, Encoding encoding, const std::string& name) {
  if (encoding.unit == 1) return bytes;
  if (bytes.size() % encoding.unit != 0) {
    throw Error("'" + name + "' ends in the middle of a UTF-" + std::to_string(8 * encoding.unit) +
                " character");
  }
  std::string text;
  for (std::size_t at = 0; at < bytes.size(); at += encoding.unit) {
    std::uint32_t code = code_at(bytes, at, encoding);
    const std::size_t next = at + encoding.unit;
    const std::uint32_t low = next < bytes.size() ? code_at(bytes, next, encoding) : 0;
    if (code >> 10 == 0xd800 >> 10 && low >> 10 == 0xdc00 >> 10) {  // a surrogate pair
      code = 0x10000 + ((code & 1023) << 10 | (low & 1023));
      at = next;
    }
    append_utf8(text, code);
  }
  return text;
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
  const Encoding encoding = encoding_of(bytes);
  std::string text = to_utf8(std::move(bytes), encoding, name);
  make_plain(text);
  return text;
}

TextBlocks::TextBlocks(const std::string& path)
    : name_(path),
      file_(std::make_unique<InputFile>(path)),
      encoding_(encoding_of(first_bytes(*file_, 4))) {}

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
    length = text_.size() == left ? left : length_of_lines(text_, encoding_);
  }
  text_.resize(length);
  offset_ += length;
  text_ = to_utf8(std::move(text_), encoding_, name_);
  make_plain(text_);
  text += text_;
  return true;
}

}  // namespace galsim
