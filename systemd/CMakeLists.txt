# systemd reads lib/, whatever the libraries' folder is called.
install(SCRIPT install-service.cmake)
foreach(manager system user)
  install(FILES ${manager}/vnord.socket DESTINATION lib/systemd/${manager})
  install(CODE "vnor_install_service([[${CMAKE_CURRENT_SOURCE_DIR}/${manager}/vnord.service]]
                                     lib/systemd/${manager} [[${CMAKE_INSTALL_BINDIR}]])")
endforeach()
install(FILES vnor.sysusers.conf DESTINATION lib/sysusers.d RENAME vnor.conf)
