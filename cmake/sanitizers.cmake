# For tests/sanitize. It needs Clang.
set(BDAWATCH_SANITIZER "" CACHE STRING "address (with undefined behavior and fuzzing), or thread")
if(BDAWATCH_SANITIZER STREQUAL "address")
  # Abseil's and gRPC's libraries have no type information for the vptr and function checks.
  set(sanitizer_flags -fsanitize=address,undefined,fuzzer-no-link -fno-sanitize=vptr,function
                      -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
elseif(BDAWATCH_SANITIZER STREQUAL "thread")
  set(sanitizer_flags -fsanitize=thread)
elseif(BDAWATCH_SANITIZER)
  message(FATAL_ERROR "BDAWATCH_SANITIZER is address or thread, not ${BDAWATCH_SANITIZER}.")
endif()

if(BDAWATCH_SANITIZER)
  # NDEBUG must be as it was for the distribution's libraries. The warnings are the usual build's.
  set(CMAKE_CXX_FLAGS_RELEASE "-O1 -DNDEBUG -gline-tables-only -w -Xclang -fno-pch-timestamp")
  add_compile_options(${sanitizer_flags})
  add_link_options(${sanitizer_flags})
endif()
