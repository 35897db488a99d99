`timescale 1ns / 1ns
`default_nettype none

// The oscillator's edge times, against the closed formula.
module tb_oscillator #(
    parameter PART = "pcf8576"
);
  `include "bench.svh"

  logic enable = 1'b0, low_power = 1'b0;
  wire osc_clk;

  segsim_oscillator #(
      .PART(PART),
      .OSCILLATOR_PPM(-123_457)
  ) oscillator (
      .enable_i(enable),
      .low_power_i(low_power),
      .clk_o(osc_clk)
  );

  task automatic edges(input logic [63:0] count, input logic [63:0] millihertz);
    time t0;
    t0 = $time;
    for (logic [63:0] k = 1; k <= count; k++) begin
      @(osc_clk);
      check("edge time", $time - t0, k * 64'd1_000_000_000_000 / (2 * millihertz));
      check("level", osc_clk, k[0]);
    end
  endtask

  initial begin
    #1234 enable = 1'b1;
    edges(2000, 161_564_406);  // 184,320 Hz x 0.876543 = 161,564.40576 Hz
    low_power = 1'b1;
    edges(2001, 26_927_401);  // 30,720 Hz x 0.876543 = 26,927.40096 Hz
    #10 enable = 1'b0;
    #1 check("level when stopped", osc_clk, 0);
    enable = 1'b1;
    edges(10, 26_927_401);
    pass();
  end
endmodule

`default_nettype wire
