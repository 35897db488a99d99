// Stands in for your design: a small BU9792, with ports of its own. Levels are in sixths of Vop.
module my_driver #(
    parameter int Stages = 2  // of the synchroniser; the model has 2
) (
    input  wire               por_n,
    input  wire               test2,
    input  wire               scl,
    input  wire               sda,
    output wire               sda_oe,
    input  wire               rc_clk,
    output wire               rc_enable,
    input  wire               oscin,
    output logic [ 3:0][2:0] com,
    output logic [35:0][2:0] seg
);
  typedef struct packed {
    logic on, half_bias, frame_inversion, all_on, all_off;
    logic [1:0] rate, blink;
  } settings_t;

  // ---- The bus side ----
  wire [7:0] shift;
  wire command, nibble;
  my_bus u_bus (.*);

  settings_t written;
  logic [3:0] ram[36];  // bit 3 is COM0
  logic [5:0] address;
  logic address_msb, external, in_reset;
  wire soft_reset = command && shift[6:3] == 4'b1101 && shift[1];
  wire [5:0] wanted = {address_msb, shift[4:0]};
  wire registers_n = por_n || test2;

  always_ff @(negedge scl or negedge registers_n) begin
    if (!registers_n) begin
      {written, address, address_msb, external} <= '0;
    end else if (soft_reset) begin
      {written, address, address_msb, external} <= '0;
    end else if (nibble) begin
      address <= address >= 35 ? 0 : address + 1;
    end else if (command) begin
      casez (shift[6:0])
        7'b00?????: address <= wanted > 35 ? 0 : wanted;
        7'b01?????: {written.rate, written.frame_inversion} <= shift[4:2];
        7'b10?????: {written.on, written.half_bias} <= shift[3:2];
        7'b1101???: {address_msb, external} <= {shift[2], shift[0]};
        7'b1110???: written.blink <= shift[1:0];
        7'b11111??: {written.all_on, written.all_off} <= shift[1:0];
        default: ;
      endcase
    end
  end

  always_ff @(negedge scl) if (nibble) ram[address] <= shift[3:0];

  always_ff @(negedge scl or negedge por_n) begin
    if (!por_n) in_reset <= 1'b0;
    else in_reset <= soft_reset;
  end

  // ---- The scan: eight steps to a frame ----
  localparam logic [6:0] StepClocks[4] = '{64, 72, 81, 96};
  localparam logic [16:0] BlinkClocks[4] = '{1, 81920, 40960, 20480};

  wire clk = external ? oscin : rc_clk;
  wire scan_n = por_n && !in_reset;
  settings_t [Stages-1:0] stages;
  settings_t next, frame;
  assign next = stages[Stages-1];

  logic scanning, phase_b, dark;
  logic [2:0] step;
  logic [6:0] clocks;
  logic [16:0] blink_clocks;
  logic [35:0] row;

  wire new_step = !scanning || clocks == StepClocks[frame.rate];
  wire [2:0] next_step = scanning ? step + 1 : 0;
  wire new_frame = new_step && next_step == 0;
  wire restart = new_frame && (!frame.on || next.blink != frame.blink);
  wire [16:0] next_blink = restart || blink_clocks + 1 == BlinkClocks[frame.blink] ? 0
                                                                                   : blink_clocks + 1;
  wire blinked = next.blink != 0 && next_blink >= BlinkClocks[next.blink] / 2;
  wire next_dark = new_frame ? !next.on || blinked : dark;

  always_ff @(negedge clk or negedge scan_n) begin
    if (!scan_n) begin
      {stages, frame, scanning} <= '0;
    end else begin
      stages <= {stages[Stages-2:0], written};
      if (new_frame) {frame, scanning} <= {next, next.on || frame.on};
    end
  end

  always_ff @(negedge clk) begin
    clocks <= new_step ? 1 : clocks + 1;
    {blink_clocks, dark} <= {next_blink, next_dark};
    if (new_step) step <= next_step;
    if (new_frame) phase_b <= next.frame_inversion && scanning && !phase_b;
    else if (new_step && !frame.frame_inversion) phase_b <= !phase_b;
    if (new_step && !next_step[0]) begin
      for (int i = 0; i < 36; i++) begin
        row[i] <= !next_dark && !next.all_off && (next.all_on || ram[i][~next_step[2:1]]);
      end
    end
  end

  function automatic logic [2:0] drive(input logic [2:0] in_phase_a);
    drive = !scanning ? 0 : phase_b ? 6 - in_phase_a : in_phase_a;
  endfunction

  logic crossing;
  always_comb begin
    for (int i = 0; i < 4; i++) com[i] = drive(step[2:1] == 2'(i) ? 0 : frame.half_bias ? 3 : 4);
    for (int i = 0; i < 36; i++) seg[i] = drive(row[i] ? 6 : frame.half_bias ? 3 : 2);
    crossing = 1'b0;
    for (int i = 0; i < Stages; i++) crossing |= stages[i].on;
  end

  wire unused = ^{shift[7], frame.all_on, frame.all_off};
  assign rc_enable = por_n && !external && (written.on || crossing || scanning);
endmodule
