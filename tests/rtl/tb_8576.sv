`timescale 1ns / 1ns
`default_nettype none

// The 8576 family, on its pins: two chips in cascade. Chip 1 always takes an external clock.
module tb_8576 #(
    parameter PART = "gc8576"
);
  `include "bench.svh"

  localparam logic Pcf = PART == "pcf8576";
  localparam integer Frame = Pcf ? 2880 : 2112;
  localparam integer LpFrame = Pcf ? 480 : 528;

  logic external = 1'b1, second_on = 1'b1, watch_second = 1'b0, sync_master_n = 1'b1;
  wire [1:0] sda_pull, sync_pull, clk_out, clk_enable;
  wire [263:0] levels;
  wire clk_line = clk_enable[0] ? clk_out[0] : clk;
  wire sync_n = sync_master_n && sync_pull == 0;
  assign sda = master_sda && sda_pull == 0;
  assign {com, seg} = levels[132*watch_second+:132];

  for (genvar sub = 0; sub < 2; sub++) begin : gen_chip
    segsim_reference_chip #(
        .PART(PART),
        .RAM_FILL(sub == 0 ? "zero" : "ones")
    ) chip (
        .power_i(power && (sub == 0 || second_on)),
        .scl_i(scl),
        .sda_i(sda),
        .sda_pull_o(sda_pull[sub]),
        .clk_i(clk_line),
        .clk_o(clk_out[sub]),
        .clk_enable_o(clk_enable[sub]),
        .sync_ni(sync_n),
        .sync_pull_o(sync_pull[sub]),
        .sa0_i(1'b0),
        .subaddress_i(3'(sub)),
        .osc_external_i(external || sub == 1),
        .test2_i(1'b0),
        .com_o(levels[132*sub+120+:12]),
        .seg_o(levels[132*sub+:120])
    );
  end

  // Stops just before the fall that starts the second frame, the first with these settings.
  task automatic power_on_with(input logic [127:0] transfer);
    power_cycle();
    write(transfer);
    falls(Frame);
    check("levels while disabled", {com, seg}, {44{3'd6}});
  endtask

  task automatic waveforms;
    power_on_with(40'h70_C8_00_8C_DF);
    check_waves(8, Frame / 8, ThirdLine);
    power_on_with(40'h70_DC_00_8C_DF);
    check_waves(8, LpFrame / 8, {
                128'h06333333_33063333_33330633_33333306, 128'h60060606_60600606_60600660_60606060
                });
    power_on_with(32'h70_CB_00_AB);  // 1:3
    check_waves(6, Frame / 6, {96'h064242_420642_424206_420642, 96'h602460_246024_606024_242424});
    power_on_with(32'h70_DE_00_1B);  // 1:2, 1/2 bias
    check_waves(4, LpFrame / 4, {64'h0633_3306_0633_3306, 64'h0606_0660_6006_6060});
    power_on_with(32'h70_D9_00_A0);  // static
    check_waves(2, LpFrame / 2, {32'h06_06_06_06, 32'h60_06_60_06});
  endtask

  // Fills in one mode and shows the RAM in 1:4.
  task automatic fill(input logic [127:0] transfer, input logic [39:0] first_columns);
    power_on_with(transfer);
    write(16'h70_D8);
    watch(LpFrame);
    check("RAM", picture, {first_columns, 120'h0});
  endtask

  task automatic filling_orders;
    fill(32'h70_D9_01_B5, 40'h0_80880808_0);
    fill(40'h70_D9_FA_01_B5, 40'h0_20220202_0);
    fill(40'h70_DA_01_B5_1E, 40'h0_8C44_04C8_0);
    fill(40'h70_DA_FA_01_B5, 40'h0_2311_00000);
    fill(40'h70_DB_01_B5_FF, 40'h0_AA4_EEC_000);
    fill(40'h70_D8_01_B5_1E, 40'h0_B5_1E_00000);
    fill(32'h70_D8_28_B5, 40'hB5_00000000);  // a pointer above 39
  endtask

  // All of the writing happens with the display clock stopped.
  task automatic carry;
    power_cycle();
    write(48'h70_DB_26_00_55_00);  // 1:3 from column 38, on into the second chip
    write(32'h70_D8_26_12);
    start();
    send(8'h70, 1'b1);
    send(8'h00, 1'b1);
    send(8'hFF, 1'b0);  // the counter is now 2, and no chip has that subaddress
    write(32'h70_E0_27_96);
    start();
    send(8'h71, 1'b0);
    start();
    send(8'h72, 1'b0);
    stop();
    falls(Frame);
    watch(LpFrame);
    check("first chip", picture, 160'h09);
    watch_second = 1'b1;
    watch(LpFrame);
    check("second chip", picture, {28'h6_5B7_113, {31{4'hF}}, 8'h12});
    watch_second = 1'b0;
  endtask

  task automatic blink(input logic [7:0] mode, command, input logic [2:0] second_half);
    power_on_with({8'h70, mode, command, 16'h00_80});
    for (int frame = 0; frame <= 32; frame++) begin
      falls(1);
      check("SEG0 while blinking", seg[2:0], frame / 16 == 1 ? second_half : 3'd6);
      falls(LpFrame - 1);
    end
  endtask

  task automatic banks;
    power_on_with(40'h70_D9_FB_00_80);
    check_waves(2, LpFrame / 2, {32'h06_06_06_06, 32'h60_06_06_06});
    power_on_with(48'h70_D9_FA_F5_00_80);  // only alternate-bank blink shows bank 1
    falls(16 * LpFrame);
    check("SEG0 as the first half ends", seg[2:0], 6);
    falls(1);
    check("SEG0 as the second half begins", seg[2:0], Pcf ? 6 : 0);
  endtask

  // SYNC is released in the instant of the rise of CLK, but before it.
  task automatic sync_jump;
    power_on_with(16'h70_C8);
    falls(5);
    sync_master_n = 1'b0;
    #1000 sync_master_n = 1'b1;
    clk <= 1'b1;
    #1000 clk = 1'b0;
    falls(Frame / 8 - 2);
    check("COM at the end of phase A", com, 12'o0444);
    falls(1);
    check("COM in phase B", com, 12'o6222);
  endtask

  task automatic cascade;
    time t0;
    {external, second_on} = 2'b00;
    power_cycle();
    #3_000_000 second_on = 1'b1;
    write(16'h70_C8);
    #40_000_000;
    repeat (200) begin
      #100_003 check("second chip's COM", levels[263:252], com);
    end
    @(negedge sync_n) t0 = $time;
    #1 check("COM and CLK as SYNC falls", {com, clk_line}, {12'o0444, 1'b0});
    @(posedge clk_line) #1 check("SYNC after the rise of CLK", sync_n, 1);
    check("SYNC, CLK drivers", {sync_pull, clk_enable}, 4'b0001);
    @(negedge sync_n) check("frame period in us", ($time - t0) / 1000, Pcf ? 15625 : 15644);
    #1 check("chips that pull SYNC", sync_pull, {Pcf, 1'b1});
    write(16'h70_D8);
    @(negedge sync_n) t0 = $time;
    @(negedge sync_n) check("LP frame period in us", ($time - t0) / 1000, Pcf ? 15625 : 15085);
  endtask

  // An extra SCL pulse in the address spoils it, unless the filter swallows the pulse.
  task automatic spike(input integer width);
    start();
    #Quarter scl = 1'b1;
    #width scl <= 1'b0;
    send_bits(8'h70, 8);
    #99 check("SDA drive within the filter's delay", sda_pull, 0);
    #2 check("SDA drive after it", sda_pull, width <= 100 ? 2'b11 : 2'b00);
    send_bits(1'b1, 1);
    stop();
  endtask

  initial begin
    waveforms();
    filling_orders();
    carry();
    blink(8'hD8, 8'hF5, 3'd2);
    banks();
    sync_jump();
    spike(100);
    spike(101);
    cascade();
    pass();
  end
endmodule

`default_nettype wire
