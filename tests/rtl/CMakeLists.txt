# The RTL reference on its own: needs Icarus Verilog, Verilator and Yosys, and none of the C code.

function(add_rtl_test name check part)
  add_test(NAME rtl.${name} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/check.sh ${check} ${part})
  set_tests_properties(rtl.${name} PROPERTIES TIMEOUT 300)
endfunction()

foreach(part gc9792a gnv1792s bu9792 bl55072a gc8576 pcf8576)
  add_rtl_test(lint.${part} lint ${part})
  add_rtl_test(synthesis.${part} synthesis ${part})
  if(part MATCHES "8576")
    add_rtl_test(pins.${part} tb_8576 ${part})
  else()
    add_rtl_test(pins.${part} tb_9792 ${part})
  endif()
endforeach()

add_rtl_test(oscillator tb_oscillator pcf8576)
add_rtl_test(unknown-part unknown-part ht1621)
