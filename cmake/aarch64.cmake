# Debian's cross compiler, with the arm64 libraries of a multiarch installation.
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_CXX_COMPILER aarch64-linux-gnu-g++)
set(CMAKE_CROSSCOMPILING_EMULATOR qemu-aarch64)
# xsimd is only headers, but Debian files its CMake package under the host's architecture.
set(xsimd_DIR /usr/lib/x86_64-linux-gnu/cmake/xsimd)
set(CMAKE_CXX_FLAGS_INIT -Wno-psabi) # notes about an ABI change of GCC 10
