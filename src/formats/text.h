// The one place where text files are split into words, and turned into numbers.
#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>

#include "formats/files.h"

namespace galsim {

// The whole of `word` as a number, which may be infinite or NaN; nothing if it is no number.
std::optional<double> to_real(std::string_view word);

// A whole number from -2^63 to 2^64 - 1.
struct Id {
  std::int64_t bits;
  bool is_negative;
};
std::optional<Id> to_id(std::string_view word);

// What a message says of a word that is no finite number, or no whole one.
std::string not_a_real(std::string_view word, std::string_view what);
std::string not_whole(std::string_view word, std::string_view what);

// A text in memory, read from start to end, in any encoding. Errors name the file and the line.
class TextReader {
 public:
  explicit TextReader(const std::string& path);
  // From the bytes of a file, which messages call `name`.
  TextReader(std::string name, std::string bytes);

  const std::string& name() const { return name_; }
  // All of it, for formats with rules of their own.
  std::string_view decoded() const { return text_; }
  std::size_t bytes_left() const { return text_.size() - place_.offset; }

  // The next word, on this line or a later one; empty at the end of the text.
  std::string_view word();
  // What is left of this line, or else the next line that is not blank, without the space around
  // it; empty at the end of the text.
  std::string_view line();

  // The next word, which must be there. Messages call it `what`.
  std::string_view required_word(std::string_view what);
  double real(std::string_view what) { return real(required_word(what), what); }
  std::int64_t integer(std::string_view what) { return integer(required_word(what), what); }
  // The same for a piece of the latest line. Reals must be finite.
  double real(std::string_view word, std::string_view what) const;
  std::int64_t integer(std::string_view word, std::string_view what) const;

  // Reads a number of bodies, and refuses it unless the text is long enough to hold them.
  std::size_t body_count(std::size_t words_per_body);
  // Throws if the text ends after only `done` of its `count` bodies.
  void require_body(std::size_t done, std::size_t count);
  // Throws if anything follows the last of `count` bodies.
  void require_end(std::size_t count);

  // For looking ahead and coming back.
  struct Place {
    std::size_t offset = 0, line = 1;
  };
  Place place() const { return place_; }
  void go_to(Place place) { place_ = place; }

  // Throws an Error: 'name', line N: cause.
  [[noreturn]] void fail(const std::string& cause) const;

 private:
  bool skip_space();

  std::string name_, text_;
  Place place_;
};

// Collects text and hands it to an OutputFile in large pieces.
class TextWriter {
 public:
  explicit TextWriter(std::string path) : file_(std::move(path)) {}

  void write(std::string_view text);
  // In the fewest digits that read back as the same double.
  void write(double value);
  void write_id(std::int64_t bits, bool is_unsigned);
  // The values with `separator` between them, and then `end`.
  void write_row(std::initializer_list<double> values, char separator, std::string_view end = "\n");
  void flush();
  void commit();

 private:
  OutputFile file_;
  std::string pending_;
};

}  // namespace galsim
