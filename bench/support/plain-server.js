const { Controller } = require('@nestjs/common');
const { NestFactory } = require('@nestjs/core');
const { FastifyAdapter } = require('@nestjs/platform-fastify');

/** Serves one method of a controller under `/api/orders`, with the decorators of its route and its argument. */
module.exports = async function servePlain(source, Orders, method, route, argument) {
  const { prototype } = Orders;
  argument(prototype, method, 0);
  route(prototype, method, Object.getOwnPropertyDescriptor(prototype, method));
  Controller('api/orders')(Orders);

  await source.initialize();
  const module = { module: class App {}, controllers: [Orders] };
  const app = await NestFactory.create(module, new FastifyAdapter(), { logger: false });
  await app.listen(process.env.PORT, '127.0.0.1');
};
