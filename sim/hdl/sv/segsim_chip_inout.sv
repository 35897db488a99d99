// segsim_chip with SDA, CLK and SYNC as they are on the package: one bidirectional pin each.
// SDA and SYNC are open drain, and SDA's pull-up is the testbench's.
module segsim_chip_inout #(
    parameter PART = "gc9792a",
    parameter int SA0 = 0,
    parameter int SUBADDRESS = 0,
    parameter int OSC_EXTERNAL = 0,
    parameter int TEST2 = 0,
    parameter RAM_FILL = "zero",
    parameter int SEED = 0,
    parameter int OSCILLATOR_PPM = 0,
    parameter real VDD = 3.3,
    parameter real VLCD = 0.0,
    parameter GLASS = "",
    parameter SILENCE = "",
    parameter int DRIVE_CLK = 1,
    parameter int NEIGHBOURS = 0
) (
    input  wire         power_i,
    input  wire         scl_i,
    inout  wire         sda_io,
    inout  wire         clk_io,
    inout  wire         sync_nio,
    output wire [ 11:0] com_o,
    output wire [119:0] seg_o,
    output real         com_volts_o[ 4],
    output real         seg_volts_o[40]
);
  timeunit 1ns; timeprecision 1ns;

  wire sda_pull, sync_pull, clk, clk_enable;

  // A lone chip leaves SYNC open, which a two-state simulator would read as low.
  pullup (sync_nio);

  assign sda_io   = sda_pull ? 1'b0 : 1'bz;
  assign sync_nio = sync_pull ? 1'b0 : 1'bz;
  assign clk_io   = clk_enable ? clk : 1'bz;

  segsim_chip #(
      .PART(PART),
      .SA0(SA0),
      .SUBADDRESS(SUBADDRESS),
      .OSC_EXTERNAL(OSC_EXTERNAL),
      .TEST2(TEST2),
      .RAM_FILL(RAM_FILL),
      .SEED(SEED),
      .OSCILLATOR_PPM(OSCILLATOR_PPM),
      .VDD(VDD),
      .VLCD(VLCD),
      .GLASS(GLASS),
      .SILENCE(SILENCE),
      .DRIVE_CLK(DRIVE_CLK),
      .NEIGHBOURS(NEIGHBOURS)
  ) chip (
      .power_i,
      .scl_i,
      .sda_i       (sda_io),
      .sda_pull_o  (sda_pull),
      .clk_i       (clk_io),
      .clk_o       (clk),
      .clk_enable_o(clk_enable),
      .sync_ni     (sync_nio),
      .sync_pull_o (sync_pull),
      .com_o,
      .seg_o,
      .com_volts_o (com_volts_o),
      .seg_volts_o (seg_volts_o)
  );

  function automatic logic [3:0] ram(input int column);
    return chip.ram(column);
  endfunction

  function automatic logic [3:0] pixels(input int column);
    return chip.pixels(column);
  endfunction

  function automatic string text();
    return chip.text();
  endfunction

  function automatic longint findings(input string rule);
    return chip.findings(rule);
  endfunction

  function automatic int warnings();
    return chip.warnings();
  endfunction

  function automatic int finish();
    return chip.finish();
  endfunction
endmodule
