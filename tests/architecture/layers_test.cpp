// The rules of docs/architecture.md, checked against the sources' includes.
#include <filesystem>
#include <map>
#include <sstream>
#include <vector>

#include "support/sandbox.h"

namespace galsim::test {
namespace {

// A folder of src/ may include itself, and those of a lower layer.
const std::map<std::string, int> layer_of{
    {"text", 1},     {"parallel", 1}, {"simd", 1},        {"data", 2},       {"tree", 2},
    {"forces", 3},   {"formats", 4},  {"integrators", 4}, {"models", 5},     {"view", 5},
    {"domain", 5},   {"analysis", 6}, {"events", 7},      {"runs", 8},       {"console", 9},
    {"cluster", 10}, {"uppsala", 11}, {"courses", 11},    {"workbench", 11}, {"orbits", 3}};

// A public header counts as part of the folder that implements it. The others are plain data.
const std::map<std::string, std::string> folder_of_header{{"solver.h", "forces"},
                                                          {"accelerations.h", "forces"},
                                                          {"external_field.h", "forces"},
                                                          {"particle_files.h", "formats"},
                                                          {"point_files.h", "formats"},
                                                          {"softening_by_type.h", "formats"},
                                                          {"integrator.h", "integrators"},
                                                          {"models.h", "models"},
                                                          {"initial_conditions.h", "models"},
                                                          {"pictures.h", "view"},
                                                          {"totals.h", "analysis"},
                                                          {"inspection.h", "analysis"},
                                                          {"binaries.h", "analysis"},
                                                          {"structure.h", "analysis"},
                                                          {"force_report.h", "runs"},
                                                          {"run.h", "runs"},
                                                          {"run_settings.h", "runs"},
                                                          {"force_term.h", "forces"},
                                                          {"columns.h", "data"},
                                                          {"elements.h", "orbits"},
                                                          {"snapshot_header.h", "formats"},
                                                          {"tuning.h", "runs"},
                                                          {"simulation.h", "runs"},
                                                          {"galsim.h", "console"}};

// Of a path below src/ or include/. Empty for plain data.
std::string folder_of(const std::string& path) {
  if (folder_of_header.count(path) > 0) return folder_of_header.at(path);
  return path.find('/') == std::string::npos ? "" : path.substr(0, path.find('/'));
}

int layer(const std::string& folder) { return folder.empty() ? 0 : layer_of.at(folder); }

struct Include {
  std::string file, header;
  bool is_ours;
};

std::vector<Include> includes_below(const std::string& top) {
  const std::filesystem::path root = source_file(top);
  std::vector<Include> includes;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(root)) {
    if (!entry.is_regular_file()) continue;
    std::istringstream text(read_bytes(entry.path()));
    const std::string start = "#include ";
    for (std::string line; std::getline(text, line);) {
      if (line.rfind(start, 0) != 0) continue;
      const std::size_t begin = start.size() + 1, end = line.find_first_of("\">", begin);
      includes.push_back({entry.path().lexically_relative(root), line.substr(begin, end - begin),
                          line[start.size()] == '"'});
    }
  }
  EXPECT_FALSE(includes.empty());
  return includes;
}

TEST(Layers, IncludesPointDown) {
  for (const char* top : {"src", "include"}) {
    for (const auto& [file, header, is_ours] : includes_below(top)) {
      const std::string from = folder_of(file), to = folder_of(header);
      EXPECT_TRUE(!is_ours || from == to || layer(to) < layer(from))
          << top << "/" << file << " includes " << header;
    }
  }
}

TEST(Layers, PublicHeadersNeedNoOthers) {
  for (const auto& [file, header, is_ours] : includes_below("include")) {
    EXPECT_EQ(header.find('/'), std::string::npos) << file << " includes " << header;
  }
}

TEST(Layers, PythonUsesOnlyThePublicHeaders) {
  for (const auto& [file, header, is_ours] : includes_below("python/src")) {
    const auto is_in = [&, name = header](const char* folder) {
      return std::filesystem::exists(source_file(folder + name));
    };
    EXPECT_TRUE(!is_ours || is_in("include/") || is_in("python/src/"))
        << file << " includes " << header;
  }
}

TEST(Layers, OnlyTheTableNamesAnIntegrator) {
  for (const char* top : {"src", "python/src"}) {
    for (const auto& entry : std::filesystem::recursive_directory_iterator(source_file(top))) {
      if (!entry.is_regular_file() || entry.path() == source_file("src/integrators/table.cpp"))
        continue;
      const std::string text = read_bytes(entry.path());
      for (const std::string name : {"block", "radau", "leapfrog", "euler"}) {
        EXPECT_EQ(text.find("Integrator::" + name), text.npos) << entry.path();
      }
    }
  }
}

TEST(Layers, EachOutsideLibraryStaysBehindOneFile) {
  const std::map<std::string, std::string> user_of{
      {"mpi.h", "cluster/transport_mpi.cpp"},
      {"hdf5.h", "formats/snapshots/hdf5_library.h"},
      {"libdeflate.h", "formats/snapshots/filters.cpp"},
      {"zlib.h", "formats/snapshots/checksum.cpp"},
      {"lzf.h", "formats/snapshots/filters.cpp"},
      {"unicode/ucnv.h", "formats/encoding.cpp"},
      {"fast_float/fast_float.h", "text/leading_real.cpp"},
      {"nlohmann/json.hpp", "text/json.cpp"},
      {"png.h", "view/png_file.cpp"},
      {"CLI/App.hpp", "workbench/command_line.cpp"},
      {"immintrin.h", "simd/vector.h"}};
  std::map<std::string, std::string> found;
  for (const auto& [file, header, is_ours] : includes_below("src")) {
    if (user_of.count(header) > 0) found[header] += file;
  }
  EXPECT_EQ(found, user_of);
}

}  // namespace
}  // namespace galsim::test
