// What only Icarus can show: x and z on the inputs, and edges less than 1 ns apart.
`timescale 1ns / 1ps

module tb_four_state;
  logic scl, sda, power;
  wire pulled;
  segsim_chip #(.PART("bu9792")) lcd (
      .power_i(power), .scl_i(scl), .sda_i(sda), .sda_pull_o(pulled));
  segsim_chip unconnected ();

  // A 1 is sent as z. With `glitch`, each line goes to x for a while when SCL is high.
  task automatic send(input logic [7:0] value, input logic glitch);
    for (int i = 7; i >= -1; i--) begin
      #1300 scl = 0;
      #100 sda = i < 0 || value[i] ? 1'bz : 1'b0;
      #1200 scl = 1'bz;
      if (i < 0 && pulled !== 1) $fatal(1, "no ACK for %h", value);
      if (glitch && i == 4) #100{scl, sda} = 2'bxx;
    end
  endtask

  initial begin
    #1000 power = 1;
    #200_000.7{scl, sda} = 2'bzz;
    #10_000 sda = 0;
    send(8'h7C, 0);
    send(8'h00, 0);
    // Hold and low times exactly at their limits, off the grid of whole ns.
    #1 if (lcd.warnings() != 0) $fatal(1, "warnings too soon");
    send(8'h69, 1);
    send(8'h96, 1);
    if ({lcd.ram(0), lcd.ram(1), lcd.ram(2), lcd.ram(3)} != 16'h6996) $fatal(1, "wrong RAM");
    if (lcd.findings("unknown-input") != 4) $fatal(1, "x was not counted");
    // Within one ns, but in this order: a clock, then a START that cuts the byte short.
    #1300 scl = 0;
    #1300 scl = 1;
    #0.1 sda = 0;
    #1000 if (lcd.findings("start-setup") != 1) $fatal(1, "two steps were taken for one");
    $display("PASS");
    $finish;
  end
endmodule
