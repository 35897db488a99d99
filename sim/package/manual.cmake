# Writes segsim.1 from segsim.1.in and the --help of PROGRAMS, so that the two cannot disagree.

# Appends the help of the command in ARGN to `sections`, and leaves its plain text in `help`.
function(add_section title)
  execute_process(COMMAND ${ARGN} --help OUTPUT_VARIABLE text RESULT_VARIABLE status)
  if(NOT status EQUAL 0)
    message(FATAL_ERROR "${ARGN} --help failed: ${status}")
  endif()
  set(help "${text}" PARENT_SCOPE)

  string(REPLACE "\\" "\\e" text "${text}")
  string(REGEX REPLACE "\n([.'])" "\n\\\\&\\1" text "${text}")
  string(REGEX REPLACE "^usage: ([^\n]+)" ".B \\1" text "${text}")
  # An option's description starts in a column far to the right, on its line or the next.
  string(REGEX REPLACE "\n  (--[a-z0-9-]+( [^ \n]+)?)[ \n]+" "\n.TP\n.B \\1\n" text "${text}")
  string(REGEX REPLACE "\n                    +" "\n" text "${text}")
  string(REGEX REPLACE "\n\n([^\n]+):\n\\.TP" "\n.SS \\1\n.TP" text "${text}")
  string(REPLACE "\n\n" "\n.PP\n" text "${text}")
  string(REPLACE "-" "\\-" text "${text}")
  string(REPLACE "'" "\\(aq" text "${text}")
  string(TOUPPER "${title}" title)
  set(sections "${sections}.SH ${title}\n${text}" PARENT_SCOPE)
endfunction()

list(POP_FRONT PROGRAMS segsim)
add_section(description ${segsim})
string(REGEX MATCH "\nCommands:(\n  [^\n]+)+" listing "${help}")
string(REGEX MATCHALL "\n  [a-z]+" commands "${listing}")
foreach(command IN LISTS commands)
  string(STRIP "${command}" command)
  add_section("segsim ${command}" ${segsim} ${command})
endforeach()
foreach(program IN LISTS PROGRAMS)
  get_filename_component(name ${program} NAME)
  add_section(${name} ${program})
endforeach()

string(STRIP "${sections}" sections)
configure_file(${CMAKE_CURRENT_LIST_DIR}/segsim.1.in segsim.1 @ONLY)
