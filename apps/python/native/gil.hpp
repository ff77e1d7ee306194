#pragma once

// Guards for the GIL. When the interpreter exits, it ends a daemon thread that asks for the GIL by unwinding
// its stack, which aborts the process at the first destructor. nanobind's guards let that happen. These leave
// the thread waiting, as Python itself does from version 3.14.

#include <Python.h>
#include <unistd.h>

namespace dnfcount::python {

template <class Ask>
auto ask_for_gil(Ask ask) noexcept {
  try {
    return ask();
  } catch (...) {
    for (;;) pause();
  }
}

class WithoutGil {
 public:
  WithoutGil() = default;
  WithoutGil(const WithoutGil&) = delete;
  WithoutGil& operator=(const WithoutGil&) = delete;
  ~WithoutGil() {
    ask_for_gil([this] { PyEval_RestoreThread(state_); });
  }

 private:
  PyThreadState* state_ = PyEval_SaveThread();
};

class WithGil {
 public:
  WithGil() = default;
  WithGil(const WithGil&) = delete;
  WithGil& operator=(const WithGil&) = delete;
  ~WithGil() { PyGILState_Release(state_); }

 private:
  PyGILState_STATE state_ = ask_for_gil(PyGILState_Ensure);
};

}  // namespace dnfcount::python
