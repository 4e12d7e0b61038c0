import type { ServerResponse } from 'node:http';
import {
  type CallHandler,
  type ExecutionContext,
  Injectable,
  type NestInterceptor,
} from '@nestjs/common';
import { Observable } from 'rxjs';
import { Operations } from '../runtime/operations';

/**
 * Runs each handler as an operation named after it. Its calls are tagged and advised on, and a
 * client that disconnects cancels them. Provide it as an `APP_INTERCEPTOR`.
 *
 * @example
 * providers: [{ provide: APP_INTERCEPTOR, useClass: OperationInterceptor }]
 */
@Injectable()
export class OperationInterceptor implements NestInterceptor {
  constructor(private readonly operations: Operations) {}

  /** Called by NestJS around each handler. */
  intercept(context: ExecutionContext, next: CallHandler<unknown>): Observable<unknown> {
    const name = `${context.getClass().name}.${context.getHandler().name}`;
    const gone = new AbortController();
    if (context.getType() === 'http') {
      const reply = context.switchToHttp().getResponse<ServerResponse & { raw?: ServerResponse }>();
      const response = reply.raw ?? reply;
      response.once('close', () => response.writableEnded || gone.abort());
    }
    return new Observable((subscriber) =>
      this.operations.run({ name, signal: gone.signal }, () => next.handle().subscribe(subscriber)),
    );
  }
}
