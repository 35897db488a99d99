`timescale 1ns / 1ps
`default_nettype none

// Drives one or two reference chips with the traffic of stimulus.svh, and dumps the pins.
// The module `pins` stands for a design's pads: other latencies and miswiring go there.
module pins #(
    parameter PART = "bu9792",
    parameter integer PPM = 0,
    parameter logic LATE = 1'b0,
    parameter logic SWAP = 1'b0,
    parameter logic [2:0] SUBADDRESS = 3'd0
) (
    input  wire         power_i,
    input  wire         scl_i,
    input  wire         sda_i,
    input  wire         clk_i,
    input  wire         sync_ni,
    output wire         sda_pull_o,
    output wire         clk_o,
    output wire         sync_pull_o,
    output wire [ 11:0] com_o,
    output wire [119:0] seg_o
);
  wire sda_pull;
  wire [11:0] com;
  wire [119:0] seg;

  segsim_reference_chip #(
      .PART(PART),
      .OSCILLATOR_PPM(PPM),
      .RAM_FILL("ones")
  ) chip (
      .power_i,
      .scl_i,
      .sda_i,
      .sda_pull_o(sda_pull),
      .clk_i,
      .clk_o,
      .clk_enable_o(),
      .sync_ni,
      .sync_pull_o,
      .sa0_i(1'b0),
      .subaddress_i(SUBADDRESS),
      .osc_external_i(SUBADDRESS != 0),
      .test2_i(1'b0),
      .com_o(com),
      .seg_o(seg)
  );

  wire [131:0] levels = {seg, SWAP ? {com[11:9], com[5:3], com[8:6], com[2:0]} : com};

  if (LATE) begin : gen_late
    wire [131:0] skewed;
    for (genvar n = 0; n < 132; n++) begin : gen_bit
      assign #(900.5 + 37 * n) skewed[n] = levels[n];
    end
    assign {seg_o, com_o} = skewed;
    assign #1700 sda_pull_o = sda_pull;
  end else begin : gen_prompt
    assign {seg_o, com_o} = levels;
    assign sda_pull_o = sda_pull;
  end
endmodule

module tb #(
    parameter PART = "bu9792",
    parameter integer PPM = 0,
    parameter logic LATE = 1'b0,
    parameter logic SWAP = 1'b0,
    parameter integer CHIPS = 1
);
  logic power = 1'b0, scl = 1'b1, master_sda = 1'b1, clk = 1'b0, clock_runs = 1'b0;
  wire [CHIPS-1:0] sda_pulls, sync_pulls, clocks;
  wire sda = master_sda && (|sda_pulls) !== 1'b1;

  for (genvar n = 0; n < CHIPS; n++) begin : gen_chip
    pins #(PART, PPM, LATE, SWAP, n) dut (
        .power_i(power),
        .scl_i(scl),
        .sda_i(sda),
        .clk_i(n == 0 ? clk : clocks[0]),
        .sync_ni(sync_pulls == 0),
        .sda_pull_o(sda_pulls[n]),
        .clk_o(clocks[n]),
        .sync_pull_o(sync_pulls[n]),
        .com_o(),
        .seg_o()
    );
  end

  always begin
    wait (clock_runs);
    #10000 clk = !clk;
  end

  task automatic clock_out(input logic [8:0] bits);
    for (int n = 8; n >= 0; n--) begin
      #2500 master_sda = bits[n];
      #2500 scl = 1'b1;
      #5000 scl = 1'b0;
    end
  endtask

  // START is a fall of SDA while SCL is high, and STOP a rise.
  task automatic condition(input logic is_stop);
    #2500 master_sda = !is_stop;
    #2500 scl = 1'b1;
    #5000 master_sda = is_stop;
    #5000 scl = is_stop;
  endtask

  initial begin
    #1000 power = 1'b1;
    #1000000;
`include "stimulus.svh"
    $finish;
  end
endmodule
