`timescale 1ns / 1ps

// Stands for your design: the reference RTL, with a bug that +swap_coms turns on.
module lcd_design (
    input  wire         scl,
    input  wire         sda,
    output wire         sda_pull,
    output wire [ 11:0] com,
    output wire [119:0] seg
);
  wire [11:0] good_com;
  bit swap_coms = $test$plusargs("swap_coms") != 0;

  assign com = swap_coms ? {good_com[11:6], good_com[2:0], good_com[5:3]} : good_com;

  segsim_reference_chip #(
      .PART("bu9792")
  ) core (
      .power_i(1'b1),
      .scl_i(scl),
      .sda_i(sda),
      .sda_pull_o(sda_pull),
      .clk_i(1'b0),
      .clk_o(),
      .clk_enable_o(),
      .sync_ni(1'b1),
      .sync_pull_o(),
      .sa0_i(1'b0),
      .subaddress_i(3'd0),
      .osc_external_i(1'b0),
      .test2_i(1'b0),
      .com_o(good_com),
      .seg_o(seg)
  );
endmodule
