// The log that the host reads. It holds either choices or consecutive words of sampled bits. An
// entry for choices has the arm in its low 10 bits, and above them the number of further plays of
// that arm in a row.
module recorder #(
    parameter [11:0] DEPTH = 12'd3072  // more than 2,048
) (
    input  wire        clock,
    input  wire        clear,
    input  wire        add_choice,
    input  wire [ 9:0] arm,
    input  wire        add_word,
    input  wire [15:0] word,
    output reg  [11:0] length,
    output wire        full,         // nothing may be added
    input  wire [11:0] read_address,
    output wire [15:0] read_data     // one clock cycle later
);
  reg [15:0] entry;  // the last one, which is written to the memory one clock cycle late
  reg [11:0] entry_address;
  reg changed;
  wire [5:0] repeats = entry[15:10];
  wire extends_entry = add_choice && length != 0 && arm == entry[9:0] && !(&repeats);

  assign full = length == DEPTH;

  always @(posedge clock) begin
    changed <= add_choice || add_word;
    if (clear) begin
      length <= 12'd0;
    end else if (extends_entry) begin
      entry[15:10] <= repeats + 1'b1;
    end else if (add_choice || add_word) begin
      entry         <= add_word ? word : {6'd0, arm};
      entry_address <= length;
      length        <= length + 1'b1;
    end
  end

  ram #(.WIDTH(16), .DEPTH(DEPTH)) entries (
      .clock(clock), .write(changed), .write_address(entry_address), .write_data(entry),
      .read_address(read_address), .read_data(read_data)
  );
endmodule
