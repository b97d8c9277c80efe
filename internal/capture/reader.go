// Package capture reads OSPF packets from pcap and pcapng files, and writes pcap files.
package capture

const pcapMicro = 0xa1b2c3d4

const linkEthernet = 1
