// What the testbenches share: a bus master, a display clock that moves only on request, and
// checks. The including module resolves `sda` and gives `com` and `seg` of the chip under test.

localparam integer Quarter = 2500;  // of an SCL period, in ns

logic scl = 1'b1, master_sda = 1'b1, clk = 1'b0, power = 1'b1;
wire sda;
wire [11:0] com;
wire [119:0] seg;
integer checks = 0;

task automatic check(input string what, input logic [159:0] actual, input logic [159:0] expected);
  checks++;
  if (actual !== expected) begin
    $fatal(1, "%0d ns: %s is %0h, expected %0h", $time, what, actual, expected);
  end
endtask

task automatic pass;
  $display("PASS: %0d checks", checks);
  $finish;
endtask

task automatic power_cycle;
  #Quarter power = 1'b0;
  #Quarter check("unpowered levels", {com, seg}, 0);
  power = 1'b1;
  #Quarter;
endtask

// Each task but stop leaves SCL low.
task automatic start;
  #Quarter master_sda = 1'b1;
  #Quarter scl = 1'b1;
  #Quarter master_sda = 1'b0;
  #Quarter scl = 1'b0;
endtask

task automatic stop;
  #Quarter master_sda = 1'b0;
  #Quarter scl = 1'b1;
  #Quarter master_sda = 1'b1;
  #Quarter;
endtask

logic [8:0] heard;  // the last nine bits on the wire

task automatic send_bits(input logic [8:0] bits, input integer count);
  for (int n = count - 1; n >= 0; n--) begin
    #Quarter master_sda = bits[n];
    #Quarter scl = 1'b1;
    #Quarter heard = {heard[7:0], sda};
    #Quarter scl = 1'b0;
  end
endtask

task automatic send(input logic [7:0] value, input logic ack);
  send_bits({value, 1'b1}, 9);
  check("byte and ninth bit", heard, {value, !ack});
endtask

task automatic receive(input logic [7:0] expected, input logic ack);
  send_bits({8'hFF, !ack}, 9);
  check("byte read and ninth bit", heard, {expected, !ack});
endtask

// A whole transfer in which every byte is ACKed. The first byte that is not zero is the address.
task automatic write(input logic [127:0] bytes);
  start();
  for (int n = 15; n >= 0; n--) begin
    if (bytes >> 8 * n != 0) begin
      send(bytes[8*n+:8], 1'b1);
    end
  end
  stop();
endtask

task automatic falls(input integer count);
  repeat (count) begin
    #1000 clk = 1'b1;
    #1000 clk = 1'b0;
  end
  #1;
endtask

// What the glass shows, read from the levels: a hex digit a column, SEG0 and COM0 leftmost.
logic [159:0] picture;

task automatic look;
  for (int row = 0; row < 4; row++) begin
    if (com[3*row+:3] === 3'd0) begin
      for (int column = 0; column < 40; column++) begin
        picture[159-4*column-row] = seg[3*column+:3] == 3'd6;
      end
    end
  end
endtask

// Lets the settings reach the scan, then looks at every step of a frame.
task automatic watch(input integer frame_clocks);
  falls(frame_clocks + 2);
  picture = 'x;
  repeat (24) begin
    falls((frame_clocks + 23) / 24);
    look();
  end
endtask

// Levels of COM0..3 and SEG0..3, a hex digit each, at the first and last clock of a step.
// A wave has a digit a step, the first step leftmost.
task automatic check_waves(input integer steps, input integer step_clocks,
                           input logic [255:0] waves);
  logic [23:0] expected;
  for (int step = 0; step < steps; step++) begin
    for (int pin = 0; pin < 8; pin++) begin
      expected[3*pin+:3] = waves[4*(steps*(8-pin)-1-step)+:3];
    end
    falls(1);
    check("SEG3..0, COM3..0 as a step begins", {seg[11:0], com}, expected);
    falls(step_clocks - 1);
    check("SEG3..0, COM3..0 as a step ends", {seg[11:0], com}, expected);
  end
endtask

// The GNV1792S figure for 1/3 bias and line inversion, for columns 1000, 1100, 1101 and 1111.
localparam logic [255:0] ThirdLine = {
  128'h06424242_42064242_42420642_42424206, 128'h60242424_60602424_60602460_60606060
};
