`timescale 1ns / 1ps

// cocotb cannot call a module's functions, so this top level calls them when `look` rises.
module lcd_top;
  logic master_scl = 1, master_sda = 1, look = 0;
  wire sda_pull;
  wire scl = master_scl;
  wire sda = master_sda && !sda_pull;

  segsim_chip #(
      .PART ("bl55072a"),
      .GLASS("../firmware/counter.glass")
  ) lcd (
      .power_i(1'b1),
      .scl_i(scl),
      .sda_i(sda),
      .sda_pull_o(sda_pull),
      .clk_i(1'b0),
      .sync_ni(1'b1)
  );

  logic [8*4-1:0] text;
  int warnings;
  string shown;

  always @(posedge look) begin
    shown = lcd.text();
    for (int i = 0; i < 4; i++) text[8*(3-i)+:8] = shown[i];
    warnings = lcd.warnings();
  end
endmodule
