`default_nettype none

// One line of the 8576's pad filter: a delay of 100 ns that swallows pulses of up to and
// including 100 ns. Not synthesisable.
module segsim_spike_filter #(
    parameter integer SettleDeltas = 8
) (
    input  wire line_i,
    output wire line_o
);
  timeunit 1ns; timeprecision 1ns;
  // verilator lint_off BLKSEQ

  logic seen = 1'b1, passed = 1'b1, delta = 1'b0;
  logic [63:0] ticket = 1, due = 0;  // a change passes only if its ticket is still the current one

  always begin
    wait (line_i != seen || due == ticket);
    // A pulse of exactly 100 ns ends in the instant when its start is due: wait for that end.
    repeat (SettleDeltas) begin
      delta <= !delta;
      @(delta);
    end
    if (line_i != seen) begin
      seen   = line_i;
      ticket = ticket + 1;
      due <= #100 ticket;
    end else if (due == ticket) begin
      passed = seen;
      ticket = ticket + 1;
    end
  end

  assign line_o = passed;
  // verilator lint_on BLKSEQ
endmodule

`default_nettype wire
