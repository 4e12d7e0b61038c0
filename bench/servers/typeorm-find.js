// The order route on NestJS, Fastify and TypeORM alone. It checks no token and makes no ETag.
const { Get, Param, ParseIntPipe } = require('@nestjs/common');
const { DataSource } = require('typeorm');
const { entities } = require('../support/entities');
const servePlain = require('../support/plain-server');
const { orderView, withRelations } = require('../support/shop-entities');

const source = new DataSource({ type: 'postgres', url: process.env.DATABASE_URL, entities });

class Orders {
  async read(id) {
    const [order] = await source.manager.find('orders', withRelations(id));
    return orderView(order);
  }
}

void servePlain(source, Orders, 'read', Get(':id'), Param('id', ParseIntPipe));
