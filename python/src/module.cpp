// The extension's entry point, and the Python exception that each Error becomes.
#include <cerrno>
#include <cstring>
#include <string_view>

#include "binding.h"
#include "galsim_version.h"

namespace galsim::python {
namespace {

// The library ends the message of a failed system call with strerror()'s words.
int errno_in(std::string_view message) {
  constexpr int last_errno = 150;
  for (int code = 1; code <= last_errno; ++code) {
    const std::string ending = std::string(": ") + std::strerror(code);
    const std::size_t at = message.rfind(ending);
    if (at != message.npos && at + ending.size() == message.size()) return code;
  }
  return 0;
}

// The package's own classes of exception. They live as long as the process.
struct ErrorTypes {
  nb::handle collapse, stop;
};

void raise_with(nb::handle type, const Error& error, const nb::dict& attributes) {
  const nb::object exception = type(to_text(error.what()));
  for (const auto [name, value] : attributes) nb::setattr(exception, name, value);
  PyErr_SetObject(type.ptr(), exception.ptr());
}

void translate(const std::exception_ptr& thrown, void* payload) {
  const ErrorTypes& types = *static_cast<ErrorTypes*>(payload);
  try {
    std::rethrow_exception(thrown);
  } catch (const StepUnderflow& error) {
    nb::dict attributes;
    attributes["ids"] = nb::tuple(nb::cast(error.ids));
    raise_with(types.collapse, error, attributes);
  } catch (const StoppedByEvent& error) {
    const EventRecord& event = error.event;
    nb::dict attributes;
    attributes["kind"] = event.kind;
    attributes["time"] = event.time;
    attributes["ids"] =
        event.other_id ? nb::make_tuple(*event.other_id, event.id) : nb::make_tuple(event.id);
    attributes["names"] = event.other_id
                              ? nb::make_tuple(encoded(event.other_name), encoded(event.name))
                              : nb::make_tuple(encoded(event.name));
    raise_with(types.stop, error, attributes);
  } catch (const Error& error) {
    const std::string message = error.what();
    if (const int code = errno_in(message)) {
      // OSError picks its own subclass, such as FileNotFoundError.
      return PyErr_SetObject(PyExc_OSError, nb::make_tuple(code, to_text(message)).ptr());
    }
    const bool lacks_memory =
        message.rfind("out of memory", 0) == 0 || message.find(" MB of memory") != message.npos;
    PyErr_SetObject(lacks_memory ? PyExc_MemoryError : PyExc_ValueError, to_text(message).ptr());
  }
}

}  // namespace

nb::str to_text(const std::string& text) {
  const auto size = static_cast<Py_ssize_t>(text.size());
  PyObject* decoded = PyUnicode_DecodeUTF8(text.data(), size, "backslashreplace");
  if (decoded == nullptr) throw nb::python_error();
  return nb::steal<nb::str>(decoded);
}

}  // namespace galsim::python

NB_MODULE(_core, module) {
  using namespace galsim::python;
  nb::set_leak_warnings(false);  // a daemon thread may hold objects to the end
  static ErrorTypes types;
  module.attr("CollapseError") = types.collapse =
      PyErr_NewExceptionWithDoc("galsim_nbody.CollapseError",
                                "A simulation's step shrank towards zero, as in a collision. `ids` "
                                "holds the bodies at fault.",
                                PyExc_RuntimeError, nullptr);
  module.attr("StoppedByEvent") = types.stop = PyErr_NewExceptionWithDoc(
      "galsim_nbody.StoppedByEvent",
      "A collision, an encounter or an escape stopped a run. It has the event's `kind` and `time`, "
      "and the bodies' `ids` and `names`, the heavier first.",
      PyExc_RuntimeError, nullptr);
  nb::register_exception_translator(translate, &types);

  module.attr("version") = galsim::version;
  module.def("instruction_set", galsim::instruction_set);
  bind_forces(module);
  bind_fields(module);
  bind_elements(module);
  bind_binaries(module);
  bind_structure(module);
  bind_files(module);
  bind_pictures(module);
  bind_models(module);
  bind_simulation(module);
}
