// Leaving Python's global interpreter lock to other threads, and taking it back.
#pragma once

#include <nanobind/nanobind.h>
#include <unistd.h>

#include <chrono>
#include <exception>
#include <utility>

#include "interruption.h"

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

// Calls a Python function, for which the GIL must be held. Python code lets go of it now and then.
inline nanobind::object call(nanobind::handle function, const nanobind::tuple& arguments) {
  PyObject* result = nullptr;
  or_sleep_for_ever([&] { result = PyObject_CallObject(function.ptr(), arguments.ptr()); });
  if (result == nullptr) throw nanobind::python_error();
  return nanobind::steal(result);
}

// A busy thread may keep the GIL for 5 ms, so a long computation asks for it only now and then.
class Period {
 public:
  explicit Period(double seconds) : length_(seconds) {}

  bool has_passed() {
    if (calls_to_skip_ > 0) return --calls_to_skip_, false;
    const Clock::time_point now = Clock::now();
    // Reading the clock after every step would slow a run of a few bodies.
    if (now - std::exchange(last_call_, now) < length_ / 3000) calls_to_skip_ = 15;
    if (now - start_ < length_) return false;
    start_ = now;
    return true;
  }

 private:
  using Clock = std::chrono::steady_clock;
  std::chrono::duration<double> length_;
  Clock::time_point start_ = Clock::now(), last_call_;
  int calls_to_skip_ = 0;
};

// Runs Python's signal handlers now and then, and throws what they raise.
class SignalWatch final : public Interruption {
  void check() override {
    if (!period_.has_passed()) return;
    with_gil([] {
      if (PyErr_CheckSignals() != 0) throw nanobind::python_error();
    });
  }

  Period period_{0.1};
};

// Ctrl-C ends the action by an exception.
template <class Action>
void without_gil(const Action& action) {
  PyThreadState* thread = nullptr;
  const SignalWatch watch;
  between([&] { thread = PyEval_SaveThread(); }, action, [&] { PyEval_RestoreThread(thread); });
}

}  // namespace galsim::python
