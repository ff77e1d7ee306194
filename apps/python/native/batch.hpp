#pragma once

#include "apps/python/native/python_call.hpp"

namespace dnfcount::python {

/// Calls `work(item, runtime)` for each of so many items, over the call's threads and without the GIL. An
/// Error stops them all, and is passed on with the `noun` and number of its item.
void for_each_item(const PythonCall& call, std::size_t items, const char* noun,
                   const std::function<void(std::size_t, const Runtime&)>& work);

}  // namespace dnfcount::python
