#include "formats/snapshots/gadget_writer.h"

#include <cmath>

#include "data/units.h"
#include "formats/contents.h"
#include "formats/layout.h"
#include "formats/objections.h"
#include "formats/snapshots/gadget.h"
#include "formats/snapshots/gadget_names.h"
#include "solver.h"
#include "text/words.h"

namespace galsim {
namespace {

using hdf5::Type;

std::array<double, 3> sizes_of(const UnitSystem& units) {
  return {units.length, units.mass, units.velocity};
}

// States the units where pynbody and yt look for them.
void add_units(SnapshotHeader& header, const UnitSystem& units, double time) {
  // In a cosmological file they take these to be in GADGET's scalings.
  constexpr std::array names{"UnitLength_in_cm", "UnitMass_in_g", "UnitVelocity_in_cm_per_s"};
  const double a = header.scale_factor(), h = header.number({"HubbleParam"}, 1);
  for (std::size_t k = 0; k < names.size(); ++k) {
    double size = sizes_of(units)[k];
    if (header.is_cosmological && h > 0) {
      size *= std::pow(a, header.scalings[k].a - gadgets_scalings[k].a) *
              std::pow(h, header.scalings[k].h - gadgets_scalings[k].h);
    }
    for (const char* group : {"Header", "Units", "Parameters"}) {
      if (group != std::string("Parameters") || header.groups.count(group) > 0) {
        header.groups[group][names[k]] = std::vector{size};
      }
    }
  }
  header.groups["Units"]["UnitTime_in_s"] = std::vector{units.time()};
  if (!header.is_cosmological) header.set("Time_GYR", time * units.time() / (365.25e9 * day));
}

bool states_softenings(const Contents& contents) {
  return (contents.has_softenings || contents.physics) &&
         find_objection(contents, Objection::softening) == nullptr;
}

// pynbody prefers the softenings that the input's parameters give each type to those of the
// particles, although a run may have replaced them. It takes files with AREPO's mark for AREPO's.
void drop_softening_choices(SnapshotHeader& header) {
  const auto parameters = header.groups.find("Parameters");
  if (parameters == header.groups.end()) return;
  const std::string choice =
      header.has("Config", "VORONOI") ? "SofteningTypeOfPartType" : "SofteningClassOfPartType";
  for (auto at = parameters->second.begin(); at != parameters->second.end();) {
    at = starts_with(at->first, choice) ? parameters->second.erase(at) : std::next(at);
  }
}

// The kept header, brought up to date.
SnapshotHeader header_for(const Contents& contents) {
  SnapshotHeader header = contents.header ? *contents.header : SnapshotHeader();
  make_standard(header);
  header.set("Time", contents.time);
  HeaderGroup& main = header.groups["Header"];
  for (const char* flag : {"Sfr", "Cooling", "StellarAge", "Metals", "Feedback"}) {
    main.emplace(std::string("Flag_") + flag, std::vector<std::int64_t>{0});
  }
  if (header.is_cosmological && header.groups.count("Parameters") > 0) {
    for (const char* name : {"Omega0", "OmegaLambda", "HubbleParam", "BoxSize"}) {
      header.groups["Parameters"].emplace(name, main[name]);  // pynbody then looks only there
    }
  }
  if (contents.units) add_units(header, *contents.units, contents.time);
  // Of GADGET's family, yt reads the units only of files that bear this mark of AREPO's. With it,
  // it also asks gas for a density, which we do not have.
  if (type_counts(contents)[0] > 0) {
    if (header.groups.count("Config") > 0) header.groups["Config"].erase("VORONOI");
  } else if (contents.units) {
    header.groups["Config"]["VORONOI"] = {};
  }
  if (states_softenings(contents)) drop_softening_choices(header);
  return header;
}

// A reader finds these again by itself.
bool follows_from_header(Objection::Kind kind, const SnapshotHeader& header) {
  return kind == Objection::gas || (kind == Objection::periodic && header.is_periodic) ||
         (kind == Objection::cosmological && header.is_cosmological);
}

hdf5::Attributes own_attributes(const Contents& contents, const SnapshotHeader& header) {
  hdf5::Attributes own{{"format_version", own_format_version},
                       {"dimensions", std::int64_t{contents.dim}},
                       {"has_ids", std::int64_t{contents.has_ids}}};
  if (contents.physics) {
    own["law"] = std::string(name_of(contents.physics->law));
    own["softening"] = contents.physics->softening;
    if (find_objection(contents, Objection::units) == nullptr) own["G"] = contents.physics->G;
  }
  for (const Objection& objection : contents.objections) {
    if (follows_from_header(objection.kind, header)) continue;
    own[objection_prefix + std::string(name_of(objection.kind))] = objection.text;
    if (objection.kind == Objection::units) own["likely_units"] = objection.likely_units;
  }
  if (contents.units) {
    own["length_in_cm"] = contents.units->length;
    own["mass_in_g"] = contents.units->mass;
    own["velocity_in_cm_per_s"] = contents.units->velocity;
  }
  if (contents.layout) {
    own["layout_of"] = std::string(name_of(contents.layout->format));
    own["layout"] = layout_words(*contents.layout);
  }
  if (header.is_periodic) own["is_periodic"] = std::int64_t{1};
  if (header.is_cosmological) own["is_cosmological"] = std::int64_t{1};
  for (std::size_t k = 0; k < 3 && header.is_cosmological; ++k) {
    own[scaled_quantities[k] + std::string("_a_scaling")] = header.scalings[k].a;
    own[scaled_quantities[k] + std::string("_h_scaling")] = header.scalings[k].h;
  }
  return own;
}

// Lays out the groups and the tables.
class TableLayout {
 public:
  TableLayout(hdf5::Writer& file, const Contents& contents)
      : file_(file), header_(header_for(contents)) {
    std::vector<std::size_t> counts = type_counts(contents);
    // GADGET-4 stops at a header with another number of types than it was built for.
    const std::size_t wanted = header_.type_count >= 2 ? header_.type_count : counts.size();
    while (counts.size() > wanted && counts.back() == 0) counts.pop_back();
    counts.resize(std::max(counts.size(), wanted));
    write_header({counts.begin(), counts.end()});
    file_.add_group(own_group, own_attributes(contents, header_));
    for (std::size_t type = 0, first = 0; type < counts.size(); first += counts[type++]) {
      if (counts[type] > 0) add_part(contents, group_of(type), first, counts[type]);
    }
  }

  std::vector<GadgetPart> parts;

 private:
  void write_header(const std::vector<double>& counts) {
    for (const auto& [path, attributes] : header_.groups) {
      // The groups inside Constants went with it.
      if (header_.groups.count(path.substr(0, path.find('/'))) == 0) continue;
      file_.add_group(path);
      file_.add_attributes(path, attributes);
    }
    const std::vector<double> zeros(counts.size());
    file_.add_numbers("Header", "NumPart_ThisFile", Type::int32, counts);
    file_.add_numbers("Header", "NumPart_Total", Type::uint32, counts);
    file_.add_numbers("Header", "NumPart_Total_HighWord", Type::uint32, zeros);
    file_.add_numbers("Header", "MassTable", Type::real, zeros);
    file_.add_numbers("Header", "NumFilesPerSnapshot", Type::int32, {1});
    file_.add_numbers("Header", "Flag_DoublePrecision", Type::int32, {1});
  }

  std::uint64_t add_measured(const Contents& contents, const std::string& name, std::size_t count,
                             std::size_t width, std::size_t quantity) {
    const std::uint64_t table = file_.add_table(name, Type::real, count, width);
    add_unit(contents, name, quantity);
    return table;
  }

  // As AREPO and GADGET-4 give it. `quantity` indexes scaled_quantities.
  void add_unit(const Contents& contents, const std::string& name, std::size_t quantity) {
    if (!contents.units) return;
    const Scaling scaling = header_.is_cosmological ? header_.scalings[quantity] : Scaling{};
    HeaderGroup attributes{{"to_cgs", std::vector{sizes_of(*contents.units)[quantity]}},
                           {"a_scaling", std::vector{scaling.a}},
                           {"h_scaling", std::vector{scaling.h}}};
    for (std::size_t k = 0; k < scaled_quantities.size(); ++k) {
      attributes[scaled_quantities[k] + std::string("_scaling")] =
          std::vector{k == quantity ? 1.0 : 0.0};
    }
    file_.add_attributes(name, attributes);
  }

  void add_softenings_for_pynbody(const Contents& contents, const std::string& group,
                                  std::size_t count) {
    if (!states_softenings(contents)) return;
    const std::string name = group + "/" + pynbodys_softenings;
    if (contents.has_softenings) {
      file_.add_view(name, count, group + "/" + dataset_of("softening"));
    } else {
      file_.add_constant(name, count, contents.physics.value_or(Physics{}).softening);
    }
    add_unit(contents, name, 0);
  }

  void add_part(const Contents& contents, const std::string& group, std::size_t first,
                std::size_t count) {
    file_.add_group(group);
    parts.push_back({first, count, add_measured(contents, group + "/Coordinates", count, 3, 0),
                     add_measured(contents, group + "/Velocities", count, 3, 2),
                     add_measured(contents, group + "/Masses", count, 1, 1)});
    const auto path_of = [&](const std::string& name) { return group + "/" + dataset_of(name); };
    const auto add_title = [&](const std::string& name) {
      if (contents.titles.count(name) == 0) return;
      file_.add_attributes(path_of(name), {{"title", contents.titles.at(name)}});
    };
    std::vector<std::uint64_t>& tables = parts.back().optional;
    const Type id_type =
        contents.has_ids && contents.has_unsigned_ids ? Type::natural : Type::integer;
    tables.push_back(file_.add_table(path_of("id"), id_type, count, 1));
    for (const std::string& name : columns_after_ids(contents)) {
      const KnownColumn* known = find_known_column(name);
      const Type type = known != nullptr && known->integers != nullptr ? Type::integer : Type::real;
      tables.push_back(name == "softening" ? add_measured(contents, path_of(name), count, 1, 0)
                                           : file_.add_table(path_of(name), type, count, 1));
      add_title(name);
    }
    add_softenings_for_pynbody(contents, group, count);
    for (const auto& [name, texts] : contents.text_columns) {
      file_.add_texts(path_of(name), &texts[first], count);
      add_title(name);
    }
  }

  hdf5::Writer& file_;
  SnapshotHeader header_;
};

class GadgetWriter : public ParticleWriter {
 public:
  GadgetWriter(const std::string& path, const Contents& contents)
      : file_(path), rows_(path, contents, lay_out_gadget(file_, contents)) {}

  void write(const Particles& chunk) override {
    rows_.write(written_, chunk);
    written_ += chunk.size();
  }

  void commit() override {
    rows_.close(/*durably=*/false);
    file_.commit(/*durably=*/false);
  }

 private:
  hdf5::Writer file_;
  GadgetRows rows_;
  std::size_t written_ = 0;
};

}  // namespace

GadgetPlaces lay_out_gadget(hdf5::Writer& file, const Contents& contents) {
  std::vector<GadgetPart> parts = TableLayout(file, contents).parts;
  return {file.close(), std::move(parts)};
}

std::unique_ptr<ParticleWriter> create_gadget(const std::string& path, const Contents& contents) {
  return std::make_unique<GadgetWriter>(path, contents);
}

}  // namespace galsim
