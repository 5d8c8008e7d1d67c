// All that the commands print, so that it can be muted on every rank but one.
#pragma once

#include <string>
#include <vector>

#include "spread.h"
#include "text/json.h"

namespace galsim::workbench {

void mute_printing();
bool printing_is_muted();

// If `path` is standard output, results go to standard error instead, and not into that file.
void leave_standard_output_to(const std::string& path);

// Results go to standard output, and everything else to standard error.
[[gnu::format(printf, 1, 2)]] void print_result(const char* format, ...);
[[gnu::format(printf, 1, 2)]] void print_note(const char* format, ...);

// Throws an Error if the results could not be written.
void flush_results();

// The text as one word of a shell command.
std::string shell_word(const std::string& text);

// Named values, printed as a table or as one JSON object.
class Facts {
 public:
  void add(const std::string& name, const std::string& word);
  void add(const std::string& name, double number);
  void add(const std::string& name, std::size_t count);
  void add(const std::string& name, const double* numbers, int count);
  void add_time(const std::string& name, double time);
  void add_flag(const std::string& name, bool flag);
  void print(bool as_json) const;

 private:
  struct Fact {
    std::string name, plain;
    JsonValue value;
  };
  std::vector<Fact> facts_;
};

// Adds nothing for a single rank.
void add_spread(Facts& facts, const Spread& spread);

}  // namespace galsim::workbench
