// Gives my_driver the ports that the harness looks for. This is all that you need to write.
module my_wrapper #(
    parameter int Stages = 2
) (
    input  wire         power_i,
    input  wire         scl_i,
    input  wire         sda_i,
    output wire         sda_pull_o,
    input  wire         osc_clk_i,
    output wire         osc_enable_o,
    input  wire         clk_i,
    input  wire         test2_i,
    output wire [ 11:0] com_o,
    output wire [119:0] seg_o,

    // The 8576 family's, which this part lacks.
    input  wire       sync_ni,
    input  wire       sa0_i,
    input  wire [2:0] subaddress_i,
    input  wire       osc_external_i,
    output wire       osc_low_power_o,
    output wire       clk_o,
    output wire       clk_enable_o,
    output wire       sync_pull_o
);
  my_driver #(
      .Stages(Stages)
  ) u_driver (
      .por_n    (power_i),
      .test2    (test2_i),
      .scl      (scl_i),
      .sda      (sda_i),
      .sda_oe   (sda_pull_o),
      .rc_clk   (osc_clk_i),
      .rc_enable(osc_enable_o),
      .oscin    (clk_i),
      .com      (com_o),
      .seg      (seg_o[107:0])
  );

  assign seg_o[119:108] = '0;
  assign {osc_low_power_o, clk_o, clk_enable_o, sync_pull_o} = '0;
  wire unused = ^{sync_ni, sa0_i, subaddress_i, osc_external_i};
endmodule
