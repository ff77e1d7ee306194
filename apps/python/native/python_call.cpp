#include "apps/python/native/python_call.hpp"

#include <atomic>
#include <future>
#include <mutex>

namespace dnfcount::python {
namespace {

template <class Value>
Value option_as(std::string_view keyword, nb::handle value, const char* kind) {
  Value converted{};
  if (nb::try_cast(value, converted)) return converted;
  if (std::is_integral_v<Value> && PyLong_Check(value.ptr()) != 0)
    throw nb::value_error(nb::str("{} cannot be {}").format(keyword, value).c_str());
  refuse_type("{} must be {}, not {!r}", keyword, kind, value);
}

Method method_named(nb::handle name) {
  nb::list names;
  for (const Method method : all_methods()) {
    if (name.equal(nb::cast(method_name(method)))) return method;
    names.append(method_name(method));
  }
  throw nb::value_error(nb::str("the method must be one of {}, not {!r}").format(names, name).c_str());
}

}  // namespace

PythonCall::PythonCall(const nb::dict& keywords) {
  for (const auto [keyword, value] : keywords) set(nb::cast<std::string_view>(keyword), value);
  options_.check();
  runtime_.progress = [this](const Progress& progress) { poll(progress); };
}

PythonCall::~PythonCall() {
  if (!owns_bar_) return;
  try {
    progress_.attr("erase")();
  } catch (nb::python_error& error) {
    error.discard_as_unraisable(progress_);
  }
}

void PythonCall::set(std::string_view keyword, nb::handle value) {
  if (keyword == "epsilon") {
    options_.epsilon = option_as<double>(keyword, value, "a number");
  } else if (keyword == "delta") {
    options_.delta = option_as<double>(keyword, value, "a number");
  } else if (keyword == "seed") {
    options_.seed = option_as<std::uint64_t>(keyword, value, "an integer");
  } else if (keyword == "method") {
    options_.method = method_named(value);
  } else if (keyword == "memory_limit") {
    options_.memory_limit_mib = option_as<std::uint64_t>(keyword, value, "an integer");
  } else if (keyword == "threads") {
    if (!value.is_none()) runtime_.threads = option_as<unsigned>(keyword, value, "an integer");
  } else if (keyword == "timeout") {
    if (!value.is_none()) runtime_.timeout = option_as<double>(keyword, value, "a number of seconds");
  } else if (keyword == "progress") {
    if (!value.is_none() && !nb::isinstance<nb::bool_>(value) && PyCallable_Check(value.ptr()) == 0)
      refuse_type("progress must be True, False, None or a function, not {!r}", value);
    progress_ = nb::borrow(value);
  } else {
    refuse_type(
        "there is no option {!r}; they are epsilon, delta, seed, method, memory_limit, threads, timeout and "
        "progress",
        keyword);
  }
}

// Taking the GIL from a busy Python thread takes 5 ms, so that is done less often than the library calls.
void PythonCall::poll(const Progress& progress) {
  if (std::chrono::steady_clock::now() < next_poll_) return;
  const WithGil acquired;
  check_signals();
  if (progress_.is_none() || progress_.is(Py_True)) {
    progress_ = nb::module_::import_("dnfcount._progress").attr("Bar")(progress_.is(Py_True));
    owns_bar_ = true;
  }
  if (!progress_.is(Py_False))
    progress_(progress.phase.empty() ? "working" : progress.phase, progress.fraction);
  next_poll_ = std::chrono::steady_clock::now() + std::chrono::milliseconds(100);
}

// Workers take the items in order, each with its share of the threads. The calling thread only waits, so that
// it can see Ctrl-C and show how many items are done.
void PythonCall::for_each(std::size_t items, const char* noun,
                          const std::function<void(std::size_t, const Runtime&)>& work) const {
  const WithoutGil released;
  if (items <= 1) return items == 0 ? void() : work(0, runtime_);
  std::stop_source stop;
  Runtime runtime = runtime_.resolved();
  const auto workers = static_cast<unsigned>(std::min<std::size_t>(runtime.threads, items));
  runtime.threads /= workers;
  runtime.stop = stop.get_token();
  runtime.progress = nullptr;

  std::atomic<std::size_t> next = 0;
  std::mutex mutex;
  std::size_t failed = items;
  std::exception_ptr failure;
  const auto fail = [&](std::size_t item) {
    const std::lock_guard lock(mutex);
    if (item < failed) std::tie(failed, failure) = std::pair(item, std::current_exception());
    stop.request_stop();
  };
  const auto serve = [&] {
    for (std::size_t item = next++; item < items && !stop.stop_requested(); item = next++) {
      try {
        work(item, runtime);
      } catch (const Error& error) {
        // An item that was stopped because another failed must not hide that one's error.
        if (error.kind() != Error::Kind::stopped || !stop.stop_requested()) fail(item);
      } catch (...) {
        fail(item);
      }
    }
  };
  std::vector<std::future<void>> running;
  try {
    for (unsigned i = 0; i < workers; ++i) running.push_back(std::async(std::launch::async, serve));
    for (const std::future<void>& worker : running) {
      while (worker.wait_for(std::chrono::milliseconds(20)) != std::future_status::ready) {
        const auto done = static_cast<double>(next) - workers;
        runtime_.progress({"counting", std::clamp(done / static_cast<double>(items), 0.0, 1.0)});
      }
    }
  } catch (...) {
    stop.request_stop();
    throw;
  }
  try {
    if (failure) std::rethrow_exception(failure);
  } catch (const Error& error) {
    rethrow_about(std::string(noun).append(" ").append(std::to_string(failed)), error.kind(),
                  error.diagnosis());
  }
}

}  // namespace dnfcount::python
