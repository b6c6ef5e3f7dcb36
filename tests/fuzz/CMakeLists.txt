# libFuzzer targets, which tools/fuzz builds and runs.

foreach(name preprocessor shader binary cache)
    add_executable(fuzz_${name} EXCLUDE_FROM_ALL ${name}.c)
    target_include_directories(fuzz_${name} PRIVATE ..)
    target_link_libraries(fuzz_${name} PRIVATE vkegl_internal PkgConfig::VKEGL_SPIRV)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
endforeach()
target_link_options(fuzz_binary PRIVATE LINKER:--wrap=gpu_program_create)
target_sources(fuzz_shader PRIVATE mutator.c)
