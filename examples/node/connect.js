// Makes a client from the .proto alone, for the address on the command line.
import { fileURLToPath } from "node:url";
import grpc from "@grpc/grpc-js";
import loader from "@grpc/proto-loader";

const proto = fileURLToPath(new URL("../../proto/shelflist/v1/shelflist.proto", import.meta.url));
const { ShelfService } = grpc.loadPackageDefinition(loader.loadSync(proto, { enums: String })).shelflist.v1;

export const client = new ShelfService(process.argv[2] ?? "127.0.0.1:50051", grpc.credentials.createInsecure(), {
  "grpc.max_receive_message_length": -1, // A reply can pass the default of 4 MiB.
});
