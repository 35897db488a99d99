`timescale 1ns / 1ps

// Two checkers are bound into a design, which is not edited. Most designs want only the second.
module tb_checker;
  tri1 scl, sda;
  wire sda_pull;
  assign sda = sda_pull ? 1'b0 : 1'bz;

  i2c_master master (.scl, .sda);
  lcd_design dut (.scl, .sda, .sda_pull, .com(), .seg());

  bind lcd_design segsim_checker #(.PART("bu9792"), .MODE("exact"), .FATAL(0)) exact (
      .power_i(1'b1), .scl_i(scl), .sda_i(sda), .clk_i(1'b0), .sync_ni(1'b1),
      .sda_pull_i(sda_pull), .clk_out_i(1'b0), .sync_pull_i(1'b0), .com_i(com), .seg_i(seg));

  bind lcd_design segsim_checker #(.PART("bu9792"), .MODE("datasheet"), .FATAL(0)) datasheet (
      .power_i(1'b1), .scl_i(scl), .sda_i(sda), .clk_i(1'b0), .sync_ni(1'b1),
      .sda_pull_i(sda_pull), .clk_out_i(1'b0), .sync_pull_i(1'b0), .com_i(com), .seg_i(seg));

  longint exact_faults, datasheet_faults;

  initial begin
    master.write(2, 128'h7C_EA);
    master.write(7, 128'h7C_C8_00_D6_BC_E0_FC);
    #(64'd200_000_000);
    exact_faults = dut.exact.finish();
    datasheet_faults = dut.datasheet.finish();
    $display("Faults: %0d exact, %0d datasheet", exact_faults, datasheet_faults);
    if (exact_faults + datasheet_faults != 0) $fatal(1, "the design is wrong");
    $finish;
  end
endmodule
