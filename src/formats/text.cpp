#include "formats/text.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <utility>

#include "formats/encoding.h"
#include "galsim_error.h"
#include "parallel/buffer.h"
#include "particles.h"
#include "text/leading_real.h"

namespace galsim {
namespace {

std::string contents_of(const std::string& path) {
  const InputFile file(path);
  require_memory(file.size(), "the text of '" + path + "'");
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
  const auto [value, length] = leading_real(word);
  if (length == 0) return std::nullopt;
  if (length == word.size()) return value;
  // Fortran writes 1.5D+03.
  if (word[length] != 'D' && word[length] != 'd') return std::nullopt;
  if (word.find_first_of("eE") != std::string_view::npos) return std::nullopt;
  std::string usual(word);
  usual[length] = 'e';
  return to_real(usual);
}

std::optional<Id> to_id(std::string_view word) {
  const bool is_negative = !word.empty() && word[0] == '-';
  const std::string_view digits = is_negative ? word.substr(1) : without_plus(word);
  const char* end = digits.data() + digits.size();
  std::uint64_t size = 0;
  const auto [stop, error] = std::from_chars(digits.data(), end, size);
  if (error != std::errc{} || stop != end) {
    // numpy.savetxt writes whole numbers as 1.0e+01.
    constexpr double exact_below = 0x1p53;
    const double number = std::abs(to_real(word).value_or(NAN));
    if (!(number < exact_below) || number != std::floor(number)) return std::nullopt;
    size = static_cast<std::uint64_t>(number);
  }
  if (is_negative && size > std::uint64_t{1} << 63) return std::nullopt;
  return Id{static_cast<std::int64_t>(is_negative ? 0 - size : size), is_negative && size > 0};
}

std::string not_a_real(std::string_view word, std::string_view what) {
  const bool comma = word.find(',') != std::string_view::npos;
  return std::string(what) + " must be a finite number, not " + quoted(word) +
         (comma ? " (write a decimal point, and no commas)" : "");
}

std::string not_whole(std::string_view word, std::string_view what) {
  return std::string(what) + " must be a whole number, not " + quoted(word);
}

TextReader::TextReader(const std::string& path) : TextReader(path, contents_of(path)) {}

TextReader::TextReader(std::string name, std::string bytes)
    : name_(std::move(name)), text_(plain_text(std::move(bytes), name_)) {
  require_no_zero_bytes(text_, name_);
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
  fail(not_a_real(word, what));
}

std::int64_t TextReader::integer(std::string_view word, std::string_view what) const {
  const std::optional<Id> id = to_id(word);
  if (!id || (id->bits < 0) != id->is_negative) fail(not_whole(word, what));
  return id->bits;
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
  if (pending_.size() >= piece) flush();
}

void TextWriter::write_id(std::int64_t bits, bool is_unsigned) {
  std::array<char, 32> digits;
  char *const start = digits.data(), *const limit = start + digits.size();
  const char* end = is_unsigned ? std::to_chars(start, limit, static_cast<std::uint64_t>(bits)).ptr
                                : std::to_chars(start, limit, bits).ptr;
  write({start, static_cast<std::size_t>(end - start)});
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

void TextWriter::flush() {
  file_.write(pending_);
  pending_.clear();
}

void TextWriter::commit() {
  flush();
  file_.commit();
}

}  // namespace galsim
