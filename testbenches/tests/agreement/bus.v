// Drives a programmable core as a processor would, from the register map in the manual.
module bus;
  reg clk = 0, rst = 1;
  always #5 clk = ~clk;

  reg [19:0] address = 0;
  reg [31:0] value = 0;
  reg [3:0] strobes = 4'hf;
  reg aw_valid = 0, w_valid = 0, ar_valid = 0, valid = 0, last = 0;
  reg [7:0] symbol = 0;
  wire aw_ready, b_valid, ar_ready, r_valid, ready, event_valid, event_last;
  wire [1:0] b_response, r_response;
  wire [31:0] r_data;
  wire [`EVENT_BITS-1:0] event_data;

  polychron_core dut (
    .clk(clk), .rst(rst),
    .s_axis_tdata(symbol), .s_axis_tkeep(1'b1), .s_axis_tlast(last), .s_axis_tvalid(valid), .s_axis_tready(ready),
    .m_axis_tdata(event_data), .m_axis_tlast(event_last), .m_axis_tvalid(event_valid), .m_axis_tready(1'b1),
    .s_axi_awaddr(address), .s_axi_awvalid(aw_valid), .s_axi_awready(aw_ready),
    .s_axi_wdata(value), .s_axi_wstrb(strobes), .s_axi_wvalid(w_valid), .s_axi_wready(),
    .s_axi_bresp(b_response), .s_axi_bvalid(b_valid), .s_axi_bready(1'b1),
    .s_axi_araddr(address), .s_axi_arvalid(ar_valid), .s_axi_arready(ar_ready),
    .s_axi_rdata(r_data), .s_axi_rresp(r_response), .s_axi_rvalid(r_valid), .s_axi_rready(1'b1)
  );

  localparam OKAY = 0, SLVERR = 2;
  integer hits = 0;
  always @(posedge clk) if (!rst && event_valid && !event_last) hits <= hits + 1;

  task write(input [19:0] to, input [31:0] what, input [1:0] expected);
    begin
      // The address comes before the data.
      address <= to; aw_valid <= 1;
      repeat (2) @(posedge clk);
      value <= what; w_valid <= 1;
      @(posedge clk) while (!aw_ready) @(posedge clk);
      aw_valid <= 0; w_valid <= 0;
      @(posedge clk) while (!b_valid) @(posedge clk);
      if (b_response !== expected) $fatal(1, "the write to %h was answered with %d", to, b_response);
    end
  endtask

  task read(input [19:0] from, input [31:0] what, input [1:0] expected);
    begin
      address <= from; ar_valid <= 1;
      @(posedge clk) while (!ar_ready) @(posedge clk);
      ar_valid <= 0;
      @(posedge clk) while (!r_valid) @(posedge clk);
      if (r_data !== what || r_response !== expected) $fatal(1, "%h reads as %h with %d", from, r_data, r_response);
    end
  endtask

  task send(input [7:0] what, input ends);
    begin
      symbol <= what; last <= ends; valid <= 1;
      @(posedge clk) while (!ready) @(posedge clk);
      valid <= 0;
    end
  endtask

  task expect_hits(input integer count);
    begin
      repeat (20) @(posedge clk);
      if (hits !== count) $fatal(1, "%0d matches, not %0d", hits, count);
    end
  endtask

  initial begin
    @(posedge clk) rst <= 0;
    read('hc, `CAPACITY, OKAY);
    read('h10, `MAX_MISMATCHES, OKAY);
    read('h80000, 0, SLVERR);
    write('h80000 + 4 * "a", 1, OKAY);
    write('h80000 + 4 * "b", 2, OKAY);
    write('h10000, 2, OKAY);
    write('h80000 + 'h400 * 3, 1, SLVERR);
    write('h1f000, 1, SLVERR);
    strobes <= 1;
    write('h10000, 0, SLVERR);
    strobes <= 4'hf;
    write(0, 0, OKAY);
    write('h10000, 0, SLVERR);

    // A batch that begins in the middle of a stream waits for its end.
    send("a", 0);
    write(0, 1, OKAY);
    read(4, 0, OKAY);
    fork
      write(8, 0, OKAY);
      begin
        repeat (300) @(posedge clk);
        send("b", 0);
        send("a", 0);
        send("b", 1);
      end
    join
    expect_hits(2);
    write('h80000 + 4 * "b", 1, OKAY);
    read(4, 1, OKAY);
    if (ready) $fatal(1, "input is taken in the middle of a batch");
    write('h10000, 1, OKAY);
    write(0, 0, OKAY);
    send("a", 0);
    send("b", 0);
    send("b", 1);
    expect_hits(4);
    $display("PASS");
    $finish;
  end

  initial #100000 $fatal(1, "the core hangs");
endmodule
