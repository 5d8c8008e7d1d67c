#include "formats/encoding.h"

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <string_view>
#include <utility>

#include "galsim_error.h"

namespace galsim {
namespace {

using namespace std::string_view_literals;

struct Encoding {
  std::string_view mark;
  std::size_t unit;  // bytes
  bool big_endian;
};

// Without a mark, the zero bytes of the first character tell, as long as that is ASCII.
Encoding encoding_of(std::string_view bytes) {
  constexpr Encoding marked[] = {{"\xff\xfe\0\0"sv, 4, false},
                                 {"\0\0\xfe\xff"sv, 4, true},
                                 {"\xff\xfe"sv, 2, false},
                                 {"\xfe\xff"sv, 2, true}};
  for (const Encoding& encoding : marked) {
    if (bytes.substr(0, encoding.mark.size()) == encoding.mark) return encoding;
  }
  const auto zero = [&](std::size_t k) { return bytes[k] == '\0'; };
  if (bytes.size() >= 4 && zero(0) == zero(2) && zero(1) == zero(3) && zero(0) != zero(1)) {
    return {"", 2, zero(0)};
  }
  return {"", 1, false};
}

void append_utf8(std::string& text, std::uint32_t code) {
  if (code < 0x80) return text.push_back(static_cast<char>(code));
  const int extra = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text.push_back(static_cast<char>(0xff80 >> extra | code >> 6 * extra));
  for (int k = extra - 1; k >= 0; --k)
    text.push_back(static_cast<char>(0x80 | (code >> 6 * k & 63)));
}

// Surrogate pairs stay apart: no number contains one.
std::string to_utf8(std::string bytes, const std::string& name) {
  const Encoding encoding = encoding_of(bytes);
  if (encoding.unit == 1) return bytes;
  if (bytes.size() % encoding.unit != 0) {
    throw Error("'" + name + "' ends in the middle of a UTF-" + std::to_string(8 * encoding.unit) +
                " character");
  }
  std::string text;
  for (std::size_t at = encoding.mark.size(); at < bytes.size(); at += encoding.unit) {
    std::uint32_t code = 0;
    for (std::size_t k = 0; k < encoding.unit; ++k) {
      const std::size_t byte = encoding.big_endian ? k : encoding.unit - 1 - k;
      code = code << 8 | static_cast<unsigned char>(bytes[at + byte]);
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
  std::string text = to_utf8(std::move(bytes), name);
  make_plain(text);
  return text;
}

}  // namespace galsim
