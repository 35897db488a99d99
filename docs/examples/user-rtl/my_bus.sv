// A write-only I2C target at address 3E. Its strobes are enables for the coming fall of SCL.
module my_bus (
    input  wire        por_n,
    input  wire        scl,
    input  wire        sda,
    output logic       sda_oe,
    output logic [7:0] shift,
    output wire        command,
    output wire        nibble
);
  // A flag is set while its two flops differ.
  logic opened, closed, started, seen;
  wire start = started != seen;
  wire open = opened != closed && !start;

  always_ff @(negedge sda or negedge por_n) begin
    if (!por_n) {opened, started} <= '0;
    else if (scl) {opened, started} <= ~{closed, seen};
  end

  always_ff @(posedge sda or negedge por_n) begin
    if (!por_n) closed <= 1'b0;
    else if (scl) closed <= opened;
  end

  always_ff @(posedge scl) shift <= {shift[6:0], sda};

  enum logic [1:0] {Deaf, Address, Commands, Data} state;
  logic [3:0] bits;
  wire whole_byte = open && bits == 7;
  wire for_us = state == Address ? shift == 8'h7C : state != Deaf;

  assign command = whole_byte && state == Commands;
  assign nibble  = open && state == Data && bits[1:0] == 3;

  always_ff @(negedge scl or negedge por_n) begin
    if (!por_n) begin
      {seen, sda_oe, bits} <= '0;
      state <= Deaf;
    end else begin
      seen   <= started;
      sda_oe <= whole_byte && for_us;
      bits   <= start || bits == 8 ? 0 : bits + 1;
      if (start) state <= Address;
      else if (whole_byte && state == Address) state <= for_us ? Commands : Deaf;
      else if (command && !shift[7]) state <= Data;
    end
  end
endmodule
