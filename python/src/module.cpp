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

void translate(const std::exception_ptr& thrown, void* collapse_error) {
  try {
    std::rethrow_exception(thrown);
  } catch (const StepUnderflow& error) {
    PyErr_SetObject(static_cast<PyObject*>(collapse_error), to_text(error.what()).ptr());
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
  const nb::handle collapse_error = PyErr_NewExceptionWithDoc(
      "galsim_nbody.CollapseError", "A simulation's step shrank towards zero, as in a collision.",
      PyExc_RuntimeError, nullptr);
  module.attr("CollapseError") = collapse_error;
  nb::register_exception_translator(translate, collapse_error.ptr());

  module.attr("version") = galsim::version;
  module.def("instruction_set", galsim::instruction_set);
  bind_forces(module);
  bind_elements(module);
  bind_files(module);
  bind_simulation(module);
}
