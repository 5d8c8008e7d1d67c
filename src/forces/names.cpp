// The names of methods and laws.
#include "text/names.h"

#include "forces/choice.h"

namespace galsim {
namespace {

constexpr Named<Method> methods[] = {{Method::automatic, "auto"},
                                     {Method::direct, "direct"},
                                     {Method::tree, "tree"},
                                     {Method::classic, "classic"},
                                     {Method::fmm, "fmm"}};

constexpr Named<Law> laws[] = {{Law::uppsala, "uppsala"}, {Law::plummer, "plummer"},
                               {Law::spline, "spline"},   {Law::austin, "austin"},
                               {Law::gatech, "gatech"},   {Law::sudparis, "sudparis"}};

}  // namespace

const char* instruction_set() { return isa_name(chosen_isa()); }

const char* name_of(Method method) { return row_for(methods, method).name; }
const char* name_of(Law law) { return row_for(laws, law).name; }

Method parse_method(const std::string& name) { return row_called(methods, name, "method").value; }
Law parse_law(const std::string& name) { return row_called(laws, name, "law").value; }

std::string method_choices() { return choices_in(methods); }
std::string law_choices() { return choices_in(laws); }

}  // namespace galsim
