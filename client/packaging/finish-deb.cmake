# CPack runs this on the staged files. It does what Debian's policy asks of a package, but what a
# plain `cmake --install` should not do.
cmake_minimum_required(VERSION 3.20)

set(usr ${CPACK_TEMPORARY_DIRECTORY}/usr)
set(doc ${usr}/share/doc/vnor)

function(run)
  execute_process(COMMAND ${ARGN} COMMAND_ERROR_IS_FATAL ANY)
endfunction()

run(install -m 644 ${CPACK_VNOR_CHANGELOG} ${doc})
run(install -D -m 644 ${CMAKE_CURRENT_LIST_DIR}/lintian-overrides ${usr}/share/lintian/overrides/vnor)
# Debian's users look for examples beside the docs.
file(CREATE_LINK ../../vnor/examples ${doc}/examples SYMBOLIC)

file(GLOB manuals ${usr}/share/man/man*/*)
foreach(file ${manuals} ${doc}/changelog)
  if(IS_SYMLINK ${file})
    file(READ_SYMLINK ${file} target)
    file(REMOVE ${file})
    file(CREATE_LINK ${target}.gz ${file}.gz SYMBOLIC)
  else()
    run(gzip --best --no-name ${file})
  endif()
endforeach()

# The examples have the checkout's modes, which depend on its owner's umask.
run(chmod -R u+w,go=rX ${usr}/share/vnor)

# CPack's own stripping leaves the compiler's version in each binary.
file(GLOB_RECURSE libraries ${usr}/lib*.so.*.*.*)
run(strip --remove-section=.comment ${usr}/bin/vnor ${usr}/bin/vnord ${libraries})
