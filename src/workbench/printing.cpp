#include "workbench/printing.h"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cctype>
#include <cerrno>
#include <cstdarg>
#include <cstdio>
#include <cstring>

#include "galsim_error.h"
#include "text/words.h"

namespace galsim::workbench {
namespace {

bool muted = false;
std::FILE* results = stdout;

}  // namespace

void mute_printing() { muted = true; }
bool printing_is_muted() { return muted; }

void leave_standard_output_to(const std::string& path) {
  struct stat file {
  }, output{};
  if (stat(path.c_str(), &file) != 0 || fstat(STDOUT_FILENO, &output) != 0) return;
  if (S_ISCHR(file.st_mode)) return;  // a terminal, or /dev/null
  if (file.st_dev == output.st_dev && file.st_ino == output.st_ino) results = stderr;
}

void print_result(const char* format, ...) {
  std::va_list values;
  va_start(values, format);
  if (!muted) std::vfprintf(results, format, values);
  va_end(values);
}

void print_note(const char* format, ...) {
  std::va_list values;
  va_start(values, format);
  if (!muted) std::vfprintf(stderr, format, values);
  va_end(values);
}

void flush_results() {
  if (std::fflush(stdout) == 0 && std::ferror(stdout) == 0) return;
  throw Error(std::string("cannot write to standard output: ") + std::strerror(errno));
}

std::string shell_word(const std::string& text) {
  const auto is_plain = [](unsigned char c) { return std::isalnum(c) || std::strchr("+-./_", c); };
  if (std::all_of(text.begin(), text.end(), is_plain)) return text;
  std::string quoted = "'";
  for (const char c : text) quoted += c == '\'' ? std::string("'\\''") : std::string(1, c);
  return quoted + "'";
}

void Facts::add(const std::string& name, const std::string& word) {
  facts_.push_back({name, word, word});
}

void Facts::add(const std::string& name, double number) {
  facts_.push_back({name, rounded(number), number});
}

void Facts::add(const std::string& name, std::size_t count) {
  facts_.push_back({name, std::to_string(count), std::uint64_t{count}});
}

void Facts::add(const std::string& name, const double* numbers, int count) {
  std::string plain;
  for (int k = 0; k < count; ++k) plain.append(k > 0 ? " " : "").append(rounded(numbers[k]));
  facts_.push_back({name, plain, std::vector(numbers, numbers + count)});
}

void Facts::add_time(const std::string& name, double time) {
  facts_.push_back({name, time_text(time), time});
}

void Facts::add_flag(const std::string& name, bool flag) {
  facts_.push_back({name, flag ? "yes" : "no", flag});
}

void Facts::print(bool as_json) const {
  std::vector<std::pair<std::string, JsonValue>> members;
  for (const auto& [name, plain, value] : facts_) {
    members.emplace_back(name, value);
    std::string label = name;
    std::replace(label.begin(), label.end(), '_', ' ');
    if (!as_json) print_result("%-24s %s\n", label.c_str(), plain.c_str());
  }
  if (as_json) print_result("%s\n", json_object(members).c_str());
}

void add_spread(Facts& facts, const Spread& spread) {
  if (spread.ranks == 1) return;
  facts.add("ranks", spread.ranks);
  facts.add("imbalance", spread.imbalance);
  facts.add("bytes_sent", spread.bytes_sent);
  facts.add("messages_sent", spread.messages_sent);
  facts.add("message_rounds", spread.rounds);
  facts.add("force_work", spread.work);
  facts.add("overhead_work", spread.overhead);
}

}  // namespace galsim::workbench
