#pragma once

namespace dnfcount::cli {

/// Settings of the whole process, which a library may not make: huge pages for the heap, errors rather than
/// signals from a closed pipe or a file size limit, and a handler that notes Ctrl-C.
void prepare_process();

/// Whether SIGINT or SIGTERM has arrived.
bool interrupted();

}  // namespace dnfcount::cli
