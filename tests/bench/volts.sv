`default_nettype none

// The 40 pins of a 9792 as reals, at VDD 3.3 V, for Verilator to trace.
module volts (
    // verilator tracing_off
    input wire [ 11:0] com_i,
    input wire [119:0] seg_i
);
  real level[8] = '{0.0, 0.55, 1.1, 1.65, 2.2, 2.75, 3.3, 0.0};
  wire unused_segs = ^seg_i[119:108];
  // verilator tracing_on
  // verilator lint_off UNUSEDSIGNAL

  for (genvar pin = 0; pin < 4; pin++) begin : com
    real value;
    assign value = level[com_i[3*pin+:3]];
  end

  for (genvar pin = 0; pin < 36; pin++) begin : seg
    real value;
    assign value = level[seg_i[3*pin+:3]];
  end
  // verilator lint_on UNUSEDSIGNAL
endmodule

`default_nettype wire
