# Builds for 32-bit x86 with the host's gcc, against the libraries that `./dev test32` unpacks into
# the folder sysroot of the build. The programs load their libraries from there too.
set(I386_SYSROOT ${CMAKE_BINARY_DIR}/sysroot CACHE PATH "Where the i386 packages are unpacked")
list(APPEND CMAKE_TRY_COMPILE_PLATFORM_VARIABLES I386_SYSROOT)

set(CMAKE_C_COMPILER gcc)
set(CMAKE_SYSROOT ${I386_SYSROOT})
file(GLOB gcc_runtime ${I386_SYSROOT}/usr/lib/gcc/i686-linux-gnu/*)
# -Wpsabi would note in every file that GCC 11 changed the alignment of 64-bit atomics.
set(CMAKE_C_FLAGS_INIT "-m32 -B${gcc_runtime} -Wno-psabi")

set(libraries ${I386_SYSROOT}/lib/i386-linux-gnu:${I386_SYSROOT}/usr/lib/i386-linux-gnu)
file(GLOB loader ${I386_SYSROOT}/lib/i386-linux-gnu/ld-linux.so.2
     ${I386_SYSROOT}/usr/lib/i386-linux-gnu/ld-linux.so.2)
# Unlike the newer DT_RUNPATH, DT_RPATH also applies to the libraries that a library needs.
set(CMAKE_SHARED_LINKER_FLAGS_INIT "-Wl,--disable-new-dtags,-rpath,${libraries}")
set(CMAKE_EXE_LINKER_FLAGS_INIT "${CMAKE_SHARED_LINKER_FLAGS_INIT},--dynamic-linker,${loader}")

set(ENV{PKG_CONFIG_SYSROOT_DIR} ${I386_SYSROOT})
set(ENV{PKG_CONFIG_LIBDIR} ${I386_SYSROOT}/usr/lib/i386-linux-gnu/pkgconfig)
