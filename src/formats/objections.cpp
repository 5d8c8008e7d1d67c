#include "formats/objections.h"

#include <algorithm>

#include "text/names.h"
#include "text/words.h"

namespace galsim {
namespace {

// The option that settles an objection.
enum class Cure { as_is, external_field, units, softening, layout };

struct ObjectionRow {
  Objection::Kind value;
  const char* name;
  Cure cure;
  bool spoils_forces;  // and not only runs
  bool outlasts_run;
  const char* mark;
};

constexpr ObjectionRow rows[] = {
    {Objection::cosmological, "cosmological", Cure::as_is, true, true, ""},
    {Objection::periodic, "periodic", Cure::as_is, true, true, ""},
    {Objection::gas, "gas", Cure::as_is, false, true, ""},
    {Objection::no_self_gravity, "no_self_gravity", Cure::external_field, false, true,
     "its run had no self-gravity"},
    {Objection::external_field, "external_field", Cure::external_field, false, true,
     "it needs an external field"},
    {Objection::units, "units", Cure::units, true, false, ""},
    {Objection::softening, "softening", Cure::softening, true, false, "softenings are missing"},
    {Objection::velocities, "velocities", Cure::as_is, false, false, "the velocities are missing"},
    {Objection::some_velocities, "some_velocities", Cure::as_is, false, false,
     "some velocities are missing"},
    {Objection::masses, "masses", Cure::as_is, true, false, "some mass is missing"},
    {Objection::false_body, "false_body", Cure::as_is, true, false, "the last row may be no body"},
    {Objection::mixed_times, "mixed_times", Cure::as_is, true, false,
     "the particles are of several times"},
    {Objection::layout, "layout", Cure::layout, true, false, "the columns are in doubt"},
};

bool is_settled(const ObjectionRow& row, const Purpose& purpose) {
  if (!purpose.moves_particles && !row.spoils_forces) return true;
  if (row.cure == Cure::units) return purpose.gives_G;
  if (row.cure == Cure::softening) return purpose.gives_softening;
  return purpose.as_is || (row.cure == Cure::external_field && purpose.gives_external_field);
}

std::string cure_for(const Objection& objection, const Purpose& purpose) {
  const auto option = [&](const std::string& name, const std::string& value) {
    if (purpose.names_keywords) return name + "=" + value;
    return "--" + name + (value.empty() ? "" : " " + value);
  };
  const char* quote = purpose.names_keywords ? "\"" : "";
  std::string as_is =
      std::string(purpose.names_keywords ? "as_is=True" : "--as-is") + " takes it as it stands";
  switch (row_for(rows, objection.kind).cure) {
    case Cure::external_field:
      return "give the field with " + option("external", "") + ", or " + as_is;
    case Cure::units:
      return "give its units, as in " + option("units", quote + objection.likely_units + quote) +
             ", or " + option("G", "1") + " if that is meant";
    case Cure::softening:
      return "give " + option("softening", "");
    case Cure::layout:
      return "say which with " + option(purpose.names_keywords ? "format" : "from", "") +
             (purpose.names_keywords ? "\"gal6\" or \"gal5\"" : " gal6 or --from gal5");
    case Cure::as_is:
      break;
  }
  return as_is;
}

}  // namespace

const char* name_of(Objection::Kind kind) { return row_for(rows, kind).name; }

Objection::Kind parse_objection(const std::string& name) {
  return row_called(rows, name, "objection").value;
}

std::vector<Objection::Kind> objection_kinds() {
  std::vector<Objection::Kind> kinds;
  for (const ObjectionRow& row : rows) kinds.push_back(row.value);
  return kinds;
}

std::string mark_of(Objection::Kind kind) {
  const std::string mark = row_for(rows, kind).mark;
  return mark.empty() ? "" : "the mark that " + mark;
}

void require_usable(const std::string& path, const std::vector<Objection>& objections,
                    const Purpose& purpose) {
  std::string causes, cures;
  for (const Objection& objection : objections) {
    if (is_settled(row_for(rows, objection.kind), purpose)) continue;
    causes += (causes.empty() ? "'" + path + "' " : "; and it ") + objection.text;
    const std::string cure = cure_for(objection, purpose);
    if (!contains(cures, cure)) cures += "; " + cure;
  }
  if (!causes.empty()) throw Error(causes + cures);
}

std::vector<Objection> lasting_objections(std::vector<Objection> objections) {
  const auto ends = [](const Objection& one) { return !row_for(rows, one.kind).outlasts_run; };
  objections.erase(std::remove_if(objections.begin(), objections.end(), ends), objections.end());
  return objections;
}

const Objection* find_objection(const Contents& contents, Objection::Kind kind) {
  for (const Objection& objection : contents.objections) {
    if (objection.kind == kind) return &objection;
  }
  return nullptr;
}

void add_objection(Contents& contents, const std::string& path, Objection objection) {
  if (find_objection(contents, objection.kind) != nullptr) return;
  objection.text = printable(objection.text);
  contents.warnings.push_back("'" + printable(path) + "' " + objection.text);
  contents.objections.push_back(std::move(objection));
}

void settle_objection(Contents& contents, Objection::Kind kind) {
  const Objection* const objection = find_objection(contents, kind);
  if (objection == nullptr) return;
  std::vector<std::string>& warnings = contents.warnings;
  const auto is_its = [&](const std::string& warning) {
    return contains(warning, objection->text);
  };
  warnings.erase(std::remove_if(warnings.begin(), warnings.end(), is_its), warnings.end());
  contents.objections.erase(contents.objections.begin() + (objection - contents.objections.data()));
}

Objection external_field_objection(const std::string& field) {
  return {Objection::external_field, "is of a run in an external field (" + abridged(field, 1000) +
                                         "), which is left out unless it is given again"};
}

void ParticleReader::settle(Objection::Kind kind) { settle_objection(contents_, kind); }

void ParticleReader::add_objection(const Objection& objection) {
  galsim::add_objection(contents_, path_, objection);
}

}  // namespace galsim
