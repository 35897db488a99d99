`timescale 1ns / 1ns
`default_nettype none

// The 9792 family, on its pins.
module tb_9792 #(
    parameter PART = "gc9792a"
);
  `include "bench.svh"

  localparam logic Bl = PART == "bl55072a";
  localparam integer ClockHz = Bl ? 25600 : 40960;
  localparam integer Frame = ClockHz / 80;
  localparam logic [159:0] AllOn = {{36{4'hF}}, 16'h0};

  logic test2 = 1'b0;
  wire  sda_pull;
  assign sda = master_sda && !sda_pull;

  segsim_reference_chip #(
      .PART(PART),
      .TEST2_REGISTERS(32'h02_1004)  // address 2, external clock, display on
  ) chip (
      .power_i(power),
      .scl_i(scl),
      .sda_i(sda),
      .sda_pull_o(sda_pull),
      .clk_i(clk),
      .clk_o(),
      .clk_enable_o(),
      .sync_ni(1'b1),
      .sync_pull_o(),
      .sa0_i(1'b0),
      .subaddress_i(3'd0),
      .osc_external_i(1'b0),
      .test2_i(test2),
      .com_o(com),
      .seg_o(seg)
  );

  // Resets, sends two commands, and stops just before the fall that starts the first frame.
  task automatic turn_on(input logic [15:0] commands);
    write(16'h7C_EA);
    check("levels after a software reset", {com, seg}, 0);
    write({16'h7C_E9, commands});
    falls(2);
    check("levels while display-on is crossing", {com, seg}, 0);
  endtask

  task automatic figures;
    write(32'h7C_00_8C_DF);
    turn_on(16'hA2_C8);
    repeat (2) check_waves(8, Frame / 8, ThirdLine);
    turn_on(16'hA2_CC);
    repeat (2) begin
      check_waves(8, Frame / 8, {
                  128'h06333333_33063333_33330633_33333306, 128'h60333333_60603333_60603360_60606060
                  });
    end
    turn_on(16'hA6_C8);
    repeat (2) begin
      check_waves(8, Frame / 4, {
                  128'h04446222_40442622_44042262_44402226, 128'h62220444_66220044_66260040_66660000
                  });
    end
    turn_on(16'hA6_CC);
    check_waves(8, Frame / 4, {
                128'h03336333_30333633_33033363_33303336, 128'h63330333_66330033_66360030_66660000
                });
  endtask

  task automatic frame_rates_and_display_off;
    turn_on(16'hAA_C8);
    check_waves(8, (Bl ? 360 : 576) / 8, ThirdLine);
    turn_on(16'hB2_C8);
    check_waves(8, (Bl ? 400 : 648) / 8, ThirdLine);
    turn_on(16'hBA_C8);
    write(24'h7C_A2_C0);  // too late for the first frame
    check_waves(8, (Bl ? 480 : 768) / 8, ThirdLine);
    check_waves(8, Frame / 8, {ThirdLine[255:128], {4{32'h24242424}}});
    falls(1);
    check("levels after the blank frame", {com, seg}, 0);
  endtask

  // Strokes a..g and the point of one digit; a pixel is 4 * SEG + COM.
  function automatic logic [7:0] strokes(input integer a, b, c, d, e, f, g, dp);
    strokes = {
      picture[159-a], picture[159-b], picture[159-c], picture[159-d],
      picture[159-e], picture[159-f], picture[159-g], picture[159-dp]
    };
  endfunction

  task automatic display_example;
    power_cycle();
    write(16'h7C_E9);
    write(72'h7C_C8_00_08_D7_CA_8D_6B_C0);
    watch(Frame);
    check("9.", strokes(8, 13, 14, 11, 6, 4, 9, 15), 8'b1111_0111);
    check("7", strokes(16, 20, 22, 19, 18, 17, 21, 23), 8'b1110_0100);
    check("9", strokes(28, 33, 34, 31, 26, 24, 29, 35), 8'b1111_0110);
    check("2", strokes(36, 40, 42, 39, 38, 37, 41, 43), 8'b1101_1010);
    write(16'h7C_FE);
    watch(Frame);
    check("all on", picture, AllOn);
    write(16'h7C_FF);
    watch(Frame);
    check("all off, which wins", picture, 0);
  endtask

  task automatic addressing;
    power_cycle();
    write(40'h7C_EC_03_12_34);  // wraps in mid-byte
    write(24'h7C_60_56);  // an undefined command; the address has survived
    write(24'h7C_E8_0A);
    start();
    send(8'h7C, 1'b1);
    send(8'h60, 1'b1);
    send_bits(7'b0111_111, 7);  // one nibble, and a fourth rise that STOP cancels
    stop();
    start();
    send(8'h78, 1'b0);
    send(8'h7C, 1'b0);
    write(24'h7C_E9_C8);
    watch(Frame);
    check("picture", picture, {48'h23456_00000_70, 92'h0, 4'h1, 16'h0});
    write(32'h7C_ED_06_9A);  // 26 is out of range
    watch(Frame);
    check("first columns", picture[159:148], 12'h9A4);
  endtask

  // Cuts all-on short at every bit, with every number of conditions up to five.
  task automatic conditions;
    power_cycle();
    for (int bits = 0; bits < 8; bits++) begin
      for (int count = 1; count <= 5; count++) begin
        for (int first = 0; first < 2; first++) begin
          start();
          send(8'h7C, 1'b1);
          send_bits(8'hFE >> (8 - bits), bits);
          #Quarter master_sda = first[0];
          #Quarter scl = 1'b1;
          repeat (count) #Quarter master_sda = !master_sda;
          #Quarter scl = 1'b0;
          send(8'h7C, !master_sda);  // answered only if the last one was a START
        end
      end
    end
    write(24'h7C_E9_C8);
    watch(Frame);
    check("picture after commands cut short", picture, 0);
  endtask

  task automatic blink(input logic [7:0] command, input integer half_frames);
    write(24'h7C_00_80);
    turn_on({command, 8'hC8});
    for (int frame = 0; frame <= 2 * half_frames; frame++) begin
      falls(1);
      check("SEG0 while blinking", seg[2:0], frame / half_frames == 1 ? 2 : 6);
      falls(Frame - 1);
    end
  endtask

  task automatic read(input logic [15:0] commands, input logic [15:0] expected);
    write({8'h7C, commands});
    start();
    send(8'h7D, 1'b1);
    receive(expected[15:8], 1'b1);
    receive(expected[7:0], 1'b0);
    receive(8'hFF, 1'b0);
    stop();
  endtask

  task automatic read_back;
    power_cycle();
    read(16'hEC_85, 16'h2020);
    write(56'h7C_EC_03_12_34_56_78);
    read(16'hE8_80, 16'h2345);
    read(16'hEC_83, 16'h1234);
    write(40'h7C_B7_CC_F5_FE);
    read(16'hED_84, 16'h3535);
    read(16'hED_85, 16'hBEBE);
    write(24'h7C_60_9A);  // at 3, where the RAM read stopped
    read(16'hE8_82, 16'h49A7);
  endtask

  task automatic internal_clock;
    time t0;
    power_cycle();
    start();
    send(8'h7C, 1'b1);
    send_bits(8'hC8, 8);
    t0 = $time;
    wait (com != 0);
    check("time to the third fall", $time - t0, 64'd3_000_000_000 / ClockHz);
    t0 = $time;
    wait (com[2:0] == 3'd4);
    wait (com[2:0] == 3'd0);
    check("frame period", $time - t0, 12_500_000);
    send_bits(1'b1, 1);
    write(16'h7C_C0);
    #25_000_000 check("oscillator enable when parked", chip.osc_enable, 0);
  endtask

  // A bus edge and a fall in one instant, assigned in either order: the scan sees the old value.
  task automatic coinciding_fall(input logic clock_first);
    write(24'h7C_EA_E9);
    start();
    send(8'h7C, 1'b1);
    send_bits(8'hC8 >> 1, 7);
    #Quarter{scl, clk} = 2'b11;
    #Quarter;
    if (clock_first) begin
      clk = 1'b0;
      scl <= 1'b0;
    end else begin
      scl = 1'b0;
      clk <= 1'b0;
    end
    falls(2);
    check("COM two falls on", com, 0);
    falls(1);
    check("COM three falls on", com, 12'o4440);
    send_bits(1'b1, 1);
  endtask

  // SDA changes in the instant of a rise of SCL but after it, then of a fall but before it.
  task automatic coinciding_sda;
    start();
    for (int n = 7; n >= 0; n--) begin
      #Quarter scl = 1'b1;
      master_sda <= 1'(8'h7C >> n);
      #Quarter master_sda = n == 0 || !master_sda;
      scl <= 1'b0;
    end
    #Quarter check("SDA at the ACK", sda, 0);
    send_bits(1'b1, 1);
  endtask

  task automatic test2_high;
    test2 = 1'b1;
    power_cycle();
    write(24'h7C_60_A5);
    watch(Frame);
    if (Bl) begin
      check("levels of a part with no TEST2", {com, seg}, 0);
    end else begin
      check("picture from the preloaded registers", picture, {16'h00A5, 144'h0});
    end
  endtask

  initial begin
    figures();
    frame_rates_and_display_off();
    display_example();
    addressing();
    conditions();
    blink(8'hF3, 20);
    blink(Bl ? 8'hF2 : 8'hF6, 40);
    blink(8'hF1, 80);
    if (Bl) begin
      blink(8'hF4, 120);
      blink(8'hF5, 200);
      read_back();
    end else begin
      start();
      send(8'h7D, 1'b0);
    end
    internal_clock();
    coinciding_fall(1'b0);
    coinciding_fall(1'b1);
    coinciding_sda();
    test2_high();
    pass();
  end
endmodule

`default_nettype wire
