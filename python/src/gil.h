// Leaving Python's global interpreter lock to other threads, and taking it back.
#pragma once

#include <nanobind/nanobind.h>
#include <unistd.h>

#include <exception>

#include "parallel/interruption.h"
#include "parallel/stopwatch.h"

namespace galsim::python {

// Python before 3.14 ends a thread that wants the GIL while the interpreter exits, by unwinding its
// stack. That would abort the process, so such a thread sleeps here instead. `call` must not throw.
template <class Call>
void or_sleep_for_ever(const Call& call) {
  struct Guard {
    ~Guard() {
      while (!has_returned) pause();
    }
    bool has_returned = false;
  } guard;
  call();
  guard.has_returned = true;
}

// Calls enter(), the action and leave(), and then throws whatever the action did.
template <class Enter, class Action, class Leave>
void between(const Enter& enter, const Action& action, const Leave& leave) {
  std::exception_ptr failure;
  or_sleep_for_ever([&] {
    enter();
    try {
      action();
    } catch (const std::exception&) {
      failure = std::current_exception();
    }
    leave();
  });
  if (failure) std::rethrow_exception(failure);
}

// From any thread.
template <class Action>
void with_gil(const Action& action) {
  PyGILState_STATE state{};
  between([&] { state = PyGILState_Ensure(); }, action, [&] { PyGILState_Release(state); });
}

// Runs Python's signal handlers now and then, and throws what they raise.
class SignalWatch final : public Interruption {
  void check() override {
    constexpr double period = 0.1;  // a busy thread may keep the GIL for 5 ms each time
    if (since_.seconds() < period) return;
    with_gil([] {
      if (PyErr_CheckSignals() != 0) throw nanobind::python_error();
    });
    since_ = {};
  }

  Stopwatch since_;
};

// Ctrl-C ends the action by an exception.
template <class Action>
void without_gil(const Action& action) {
  PyThreadState* thread = nullptr;
  const SignalWatch watch;
  between([&] { thread = PyEval_SaveThread(); }, action, [&] { PyEval_RestoreThread(thread); });
}

}  // namespace galsim::python
