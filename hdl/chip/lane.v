// Stores one arm per row, and scores one row per clock cycle. The results of a scan are complete
// four clock cycles after its last row.
module lane #(
    parameter ROW_BITS = 8
) (
    input  wire                clock,
    input  wire [ROW_BITS-1:0] row,
    output wire [        31:0] counts,          // the wins and plays of `row`, one cycle later
    input  wire                write,
    input  wire [        39:0] record,          // the estimate, wins and plays to write to `row`
    input  wire                new_scan,
    input  wire                scan,            // score `row`, with `signal`
    input  wire [         3:0] signal,
    input  wire [        11:0] step,
    input  wire [         8:0] omega,
    output wire [        15:0] top_estimates,   // the highest and the second highest
    output wire [        26:0] best_score,
    output wire [        10:0] tied_count,      // the number of rows with that score
    input  wire [ROW_BITS-1:0] tied_position,
    output wire [ROW_BITS-1:0] tied_row         // the one at `tied_position`, one cycle later
);
  wire [7:0] estimate;
  wire [26:0] score;
  reg [3:1] scanned;  // `scan`, delayed by one, two and three clock cycles

  always @(posedge clock) scanned <= {scanned[2:1], scan};

  ram #(.WIDTH(40), .DEPTH(1 << ROW_BITS)) arms (
      .clock(clock), .write(write), .write_address(row), .write_data(record),
      .read_address(row), .read_data({estimate, counts})
  );
  top_two estimates (
      .clock(clock), .clear(new_scan), .valid(scanned[1]), .value(estimate),
      .first(top_estimates[15:8]), .second(top_estimates[7:0])
  );
  scorer scores (
      .clock(clock), .step(step), .omega(omega), .signal(signal),
      .wins(counts[31:16]), .plays(counts[15:0]), .score(score)
  );
  best_rows #(.ROW_BITS(ROW_BITS)) leaders (
      .clock(clock), .clear(new_scan), .valid(scanned[3]), .score(score),
      .best(best_score), .count(tied_count), .position(tied_position), .row(tied_row)
  );
endmodule
