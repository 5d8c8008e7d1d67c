#include "formats/text.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstring>
#include <utility>

#include "galsim_error.h"
#include "parallel/huge_pages.h"
#include "particles.h"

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

std::string contents_of(const std::string& path) {
  const InputFile file(path);
  std::string bytes;
  reserve_huge(bytes, file.size());
  bytes.resize(file.size());
  file.read(0, bytes.data(), bytes.size());
  return bytes;
}

bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

std::string quoted(std::string_view word) {
  constexpr std::size_t longest = 40;
  std::string shown(word.substr(0, longest));
  std::replace_if(
      shown.begin(), shown.end(), [](char c) { return c < ' ' || c > '~'; }, '?');
  return "'" + shown + (word.size() > longest ? "...'" : "'");
}

std::string_view without_plus(std::string_view word) {
  return word.size() > 1 && word[0] == '+' && word[1] != '-' ? word.substr(1) : word;
}

}  // namespace

std::optional<double> to_real(std::string_view word) {
  word = without_plus(word);
  const char* end = word.data() + word.size();
  double value = 0;
  const auto [stop, error] = std::from_chars(word.data(), end, value);
  if (error == std::errc::invalid_argument) return std::nullopt;
  if (stop != end) {
    // Fortran writes 1.5D+03.
    if (*stop != 'D' && *stop != 'd') return std::nullopt;
    if (word.find_first_of("eE") != std::string_view::npos) return std::nullopt;
    std::string usual(word);
    usual[static_cast<std::size_t>(stop - word.data())] = 'e';
    return to_real(usual);
  }
  if (error != std::errc::result_out_of_range) return value;
  // The exponent's sign alone would mislead for a number with hundreds of digits.
  long double wide = 0;
  const bool fits = std::from_chars(word.data(), end, wide).ec == std::errc{};
  const bool tiny = fits ? std::abs(wide) < 1 : word.find('-', 1) != std::string_view::npos;
  return std::copysign(tiny ? 0.0 : HUGE_VAL, word[0] == '-' ? -1.0 : 1.0);
}

TextReader::TextReader(const std::string& path) : TextReader(path, contents_of(path)) {}

TextReader::TextReader(std::string name, std::string bytes)
    : name_(std::move(name)), text_(to_utf8(std::move(bytes), name_)) {
  make_plain(text_);
  while (!text_.empty() && is_space(text_.back())) text_.pop_back();
}

// False at the end of the text.
bool TextReader::skip_space() {
  for (; place_.offset < text_.size() && is_space(text_[place_.offset]); ++place_.offset) {
    place_.line += text_[place_.offset] == '\n';
  }
  return place_.offset < text_.size();
}

std::string_view TextReader::word() {
  skip_space();
  const std::size_t first = place_.offset;
  while (place_.offset < text_.size() && !is_space(text_[place_.offset])) ++place_.offset;
  return {text_.data() + first, place_.offset - first};
}

std::string_view TextReader::line() {
  skip_space();
  const std::size_t first = place_.offset;
  place_.offset = std::min(text_.find('\n', first), text_.size());
  std::string_view found(text_.data() + first, place_.offset - first);
  while (!found.empty() && is_space(found.back())) found.remove_suffix(1);
  return found;
}

std::string_view TextReader::required_word(std::string_view what) {
  const std::string_view found = word();
  if (found.empty()) fail("the file ends where " + std::string(what) + " should be");
  return found;
}

double TextReader::real(std::string_view word, std::string_view what) const {
  const std::optional<double> value = to_real(word);
  if (value && std::isfinite(*value)) return *value;
  const bool comma = word.find(',') != std::string_view::npos;
  fail(std::string(what) + " must be a finite number, not " + quoted(word) +
       (comma ? " (write a decimal point, and no commas)" : ""));
}

std::int64_t TextReader::integer(std::string_view word, std::string_view what) const {
  const std::string_view digits = without_plus(word);
  const char* end = digits.data() + digits.size();
  std::int64_t value = 0;
  const auto [stop, error] = std::from_chars(digits.data(), end, value);
  if (error == std::errc{} && stop == end) return value;
  // numpy.savetxt writes whole numbers as 1.0e+01.
  constexpr double exact_below = 0x1p53;
  const std::optional<double> number = to_real(word);
  if (number && std::abs(*number) < exact_below && *number == std::floor(*number)) {
    return static_cast<std::int64_t>(*number);
  }
  fail(std::string(what) + " must be a whole number, not " + quoted(word));
}

std::size_t TextReader::body_count(std::size_t words_per_body) {
  const std::int64_t claimed = integer("the number of bodies");
  if (claimed < 0) fail("the number of bodies is negative: " + std::to_string(claimed));
  const auto count = static_cast<std::size_t>(claimed);
  // A word takes a character and a space.
  if (count > std::min(max_particles, bytes_left() / (2 * words_per_body))) {
    fail("the count is " + std::to_string(count) +
         ", but the file is too short for so many bodies");
  }
  return count;
}

void TextReader::require_body(std::size_t done, std::size_t count) {
  if (skip_space()) return;
  fail("the file ends after " + std::to_string(done) + " of its " + std::to_string(count) +
       " bodies");
}

void TextReader::require_end(std::size_t count) {
  const std::string_view surplus = word();
  if (surplus.empty()) return;
  fail("the count is " + std::to_string(count) + ", but " + quoted(surplus) +
       " follows that many bodies");
}

void TextReader::fail(const std::string& cause) const {
  throw Error("'" + name_ + "', line " + std::to_string(place_.line) + ": " + cause);
}

void TextWriter::write(std::string_view text) {
  constexpr std::size_t piece = 1 << 16;
  pending_ += text;
  if (pending_.size() < piece) return;
  file_.write(pending_);
  pending_.clear();
}

void TextWriter::write(double value) {
  std::array<char, 32> digits;
  const char* end = std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr;
  write({digits.data(), static_cast<std::size_t>(end - digits.data())});
}

void TextWriter::write_row(std::initializer_list<double> values, char separator,
                           std::string_view end) {
  for (const double& value : values) {
    if (&value != values.begin()) pending_ += separator;
    write(value);
  }
  write(end);
}

void TextWriter::commit() {
  file_.write(pending_);
  pending_.clear();
  file_.commit();
}

}  // namespace galsim
