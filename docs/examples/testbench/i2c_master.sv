`timescale 1ns / 1ps

// A 100 kHz I2C master for testbenches. Both lines are open drain.
module i2c_master (
    inout wire scl,
    inout wire sda
);
  localparam int Quarter = 2500;

  logic scl_high = 1, sda_high = 1;
  assign scl = scl_high ? 1'bz : 1'b0;
  assign sda = sda_high ? 1'bz : 1'b0;

  task automatic start;
    #Quarter sda_high = 1;
    #Quarter scl_high = 1;
    #(2 * Quarter) sda_high = 0;
    #(2 * Quarter) scl_high = 0;
  endtask

  task automatic stop;
    #Quarter sda_high = 0;
    #Quarter scl_high = 1;
    #(2 * Quarter) sda_high = 1;
    #(2 * Quarter);
  endtask

  task automatic clock(input logic sent, output logic seen);
    #Quarter sda_high = sent;
    #Quarter scl_high = 1;
    #Quarter seen = sda;
    #Quarter scl_high = 0;
  endtask

  task automatic send(input logic [7:0] value);
    logic seen;
    for (int i = 7; i >= 0; i--) clock(value[i], seen);
    clock(1, seen);
    if (seen) $fatal(1, "no ACK for %h", value);
  endtask

  // A whole transfer: the last `count` bytes of `bytes`, from left to right.
  task automatic write(input int count, input logic [127:0] bytes);
    start();
    for (int i = count - 1; i >= 0; i--) send(bytes[8*i+:8]);
    stop();
  endtask
endmodule
