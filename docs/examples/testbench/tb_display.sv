`timescale 1ns / 1ps

// A master writes "2579" to a BU9792, and the testbench reads the glass.
module tb_display;
  tri1 scl, sda;
`ifdef __ICARUS__
  wire real com_volts[4];  // Icarus drives an array of reals only if it is a net
`else
  real com_volts[4];
`endif

  i2c_master master (.scl, .sda);

  segsim_chip_inout #(
      .PART ("bu9792"),
      .GLASS("../firmware/counter.glass")
  ) lcd (
      .power_i(1'b1),
      .scl_i(scl),
      .sda_io(sda),
      .clk_io(),
      .sync_nio(),
      .com_o(),
      .seg_o(),
      .com_volts_o(com_volts),
      .seg_volts_o()
  );

  initial begin
    master.write(2, 128'h7C_EA);  // software reset
    master.write(7, 128'h7C_C8_00_D6_BC_E0_FC);  // display on, address 0, four digits
    #(64'd30_000_000);
    $display("The glass reads %s, and COM0 is at %.1f V", lcd.text(), com_volts[0]);
    if (lcd.text() != "2579") $fatal(1, "wrong text");
    if (lcd.finish() != 0) $fatal(1, "the traffic broke a rule");
    $finish;
  end
endmodule
