# The component "gateway". The other one, "library", is in protocol/CMakeLists.txt.
# The program carries its console and its demo, and needs none of the other files.

install(TARGETS ttgate RUNTIME COMPONENT gateway)
install(FILES debian/ttgate.1 DESTINATION "${CMAKE_INSTALL_MANDIR}/man1" COMPONENT gateway)
install(FILES debian/ttgate.bash-completion RENAME ttgate
        DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions" COMPONENT gateway)
install(DIRECTORY config/examples DESTINATION "${CMAKE_INSTALL_DATADIR}/ttgate" COMPONENT gateway
        FILES_MATCHING PATTERN "*.yaml" PATTERN "*.csv")
