// One function for each of our parsers, shared by libFuzzer and by the test that replays its
// corpus.
#pragma once

#include <map>
#include <string>

namespace galsim::test {

// Gives the bytes to a parser, with `path` as a scratch file. A refusal is an Error or a
// UsageError; any other exception is a fault.
using FuzzTarget = void (*)(const std::string& bytes, const std::string& path);

// By the name of each one's folder in corpus/.
const std::map<std::string, FuzzTarget>& fuzz_targets();

// Whether the target accepted the bytes. Throws if its refusal is not one plain line.
bool accepts(FuzzTarget target, const std::string& bytes, const std::string& path);

}  // namespace galsim::test
