`default_nettype none

// The bus-bound work on the RTL reference, for Icarus Verilog. +changes=FILE holds a hex digit for
// each pin change: SCL in bit 0, SDA in bit 1, and bit 2 on the rise of clock 9.
module icarus_side #(
    parameter PART = "bu9792",
    parameter integer CHANGES = 1
);
  logic [3:0] changes[CHANGES];
  logic power = 1'b1, scl = 1'b1, master_sda = 1'b1;
  wire sda_pull;
  integer acks = 0;
  string path;

  segsim_reference #(
      .PART(PART)
  ) u_chip (
      .power_i       (power),
      .scl_i         (scl),
      .sda_i         (master_sda && !sda_pull),
      .sda_pull_o    (sda_pull),
      .osc_clk_i     (1'b0),
      .clk_i         (1'b0),
      .sync_ni       (1'b1),
      .sa0_i         (1'b0),
      .subaddress_i  (3'd0),
      .osc_external_i(1'b1),
      .test2_i       (1'b0)
  );

  initial begin
    if (!$value$plusargs("changes=%s", path)) $fatal(1, "+changes=FILE is needed");
    $readmemh(path, changes, 0, CHANGES - 1);
    #1 power = 1'b0;
    #1 power = 1'b1;
    for (integer i = 0; i < CHANGES; i++) begin
      #1{master_sda, scl} = changes[i][1:0];
      if (changes[i][2]) acks += sda_pull;
    end
    #1 $display("changes=%0d acks=%0d ram=%h", CHANGES, acks, u_chip.view_ram);
  end
endmodule

`default_nettype wire
