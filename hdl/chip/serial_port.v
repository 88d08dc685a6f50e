// The UART and the frames that every design uses: commands come in, and replies go out.
module serial_port #(
    parameter CLOCKS_PER_BIT = 417
) (
    input  wire         clock,
    input  wire         reset,
    input  wire         uart_rx,
    output wire         uart_tx,
    output wire         heard,
    output wire [ 47:0] command,  // does not change until the next byte has arrived
    input  wire         send,
    input  wire [135:0] reply,    // must not change while `sending` is high
    output wire         sending
);
  wire [7:0] rx_data, tx_data;
  wire received, tx_ready;

  uart_rx #(.CLOCKS_PER_BIT(CLOCKS_PER_BIT)) receiver (
      .clock(clock), .reset(reset), .rx(uart_rx), .data(rx_data), .valid(received)
  );
  frame_rx commands (
      .clock(clock), .reset(reset), .data(rx_data), .data_valid(received),
      .body(command), .valid(heard)
  );
  frame_tx replies (
      .clock(clock), .reset(reset), .start(send), .body(reply),
      .busy(sending), .data(tx_data), .ready(tx_ready)
  );
  uart_tx #(.CLOCKS_PER_BIT(CLOCKS_PER_BIT)) transmitter (
      .clock(clock), .reset(reset), .data(tx_data), .valid(sending), .ready(tx_ready), .tx(uart_tx)
  );
endmodule
